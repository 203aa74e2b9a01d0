/** Checks a site, and greets every device of it without steering any. */
import { filter, firstValueFrom, lastValueFrom, takeUntil } from 'rxjs';
import { messageOf } from '../core/errors.js';
import { after, type Clock } from '../devices/clock.js';
import type { Port } from '../devices/port.js';
import { wireRate, type WireRate } from '../loop/live/wire-rate.js';
import type { Device } from '../site/devices.js';
import { loadSite } from '../site/load.js';
import type { Site } from '../site/schema.js';
import { loadTracker } from './plugins.js';
import { deviceTransports, mockTransports, portsOf } from './run/transports.js';

const GREETING_S = 12;

export interface Greeted {
  readonly device: Device;
  readonly problem?: string;
}

export async function checkSite(path: string): Promise<{ site: Site; limit?: WireRate }> {
  const site = loadSite(path);
  await loadTracker(site.tracker);
  return { site, limit: wireRate(site) };
}

export async function greetDevices(site: Site, mock: boolean): Promise<Greeted[]> {
  const transports = mock ? await mockTransports(site) : deviceTransports(site);
  try {
    return await Promise.all(
      (await portsOf(transports)).map((port) => greet(port, transports.clock)),
    );
  } finally {
    transports.stop();
  }
}

async function greet(port: Port, clock: Clock): Promise<Greeted> {
  const { device, driver } = port;
  const limitS = GREETING_S + (device.greetingS ?? 0);
  const connection = port.connect().subscribe();
  const settled$ = port.state$.pipe(
    filter(({ controls, error }) => (controls ?? error) !== undefined),
    takeUntil(after(clock, limitS)),
  );
  const { error } = await firstValueFrom(settled$, {
    defaultValue: { error: `no answer in ${limitS} s` },
  });
  // Greeting a free-running radio has started it.
  if (driver.freeRunning && !device.roles.includes('array'))
    await lastValueFrom(port.park(), { defaultValue: null });
  connection.unsubscribe();
  return { device, problem: error === undefined ? undefined : messageOf(error) };
}

export function rateWarning(site: Site): string | undefined {
  const limit = wireRate(site);
  if (!limit || site.rate_hz <= limit.rateHz) return undefined;
  return `${site.rate_hz} slots a second is more than the ${Math.floor(limit.rateHz)} that ${limit.station}'s baud rates allow; lower the rate or raise baud`;
}
