/** Greets every device of a site, and steers none. */
import { filter, firstValueFrom, lastValueFrom, takeUntil } from 'rxjs';
import type { Port } from '../devices/port.js';
import { messageOf } from '../core/errors.js';
import type { Device } from '../site/devices.js';
import type { Site } from '../site/schema.js';
import { after, type Clock } from '../devices/clock.js';
import { portsOf, wireDevices, wireMocks } from './run/transports.js';

const GREETING_S = 12;

export interface Greeted {
  readonly device: Device;
  readonly problem?: string;
}

export async function greetDevices(site: Site, mock: boolean): Promise<Greeted[]> {
  const wiring = mock ? await wireMocks(site) : wireDevices(site);
  try {
    return await Promise.all((await portsOf(wiring)).map((port) => greet(port, wiring.clock)));
  } finally {
    wiring.stop();
  }
}

async function greet(port: Port, clock: Clock): Promise<Greeted> {
  const { device, driver } = port;
  const connection = port.connect().subscribe();
  const settled$ = port.state$.pipe(
    filter(({ controls, error }) => (controls ?? error) !== undefined),
    takeUntil(after(clock, GREETING_S)),
  );
  const { error } = await firstValueFrom(settled$, {
    defaultValue: { error: `no answer in ${GREETING_S} s` },
  });
  // Greeting a free-running radio has started it.
  if (driver.freeRunning && !device.roles.includes('array'))
    await lastValueFrom(port.park(), { defaultValue: null });
  connection.unsubscribe();
  return { device, problem: error === undefined ? undefined : messageOf(error) };
}
