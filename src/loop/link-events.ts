import type { Traffic } from '../devices/receiver.js';
import type { TestbedEvent } from './result.js';

/** The event for a link that came up or went down. */
export function linkEvent(traffic: Traffic, timeS: number): TestbedEvent | undefined {
  if (!('link' in traffic)) return undefined;
  const { link, device, reason = 'down' } = traffic;
  if (link === 'ready')
    return { timeS, kind: 'link', trouble: false, message: `${device}: connected` };
  return link === 'down'
    ? { timeS, kind: 'link', trouble: true, message: `${device}: ${reason}` }
    : undefined;
}
