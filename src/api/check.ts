/** Checks a site, and greets every device of it without steering any. */
import { filter, firstValueFrom, lastValueFrom, takeUntil } from 'rxjs';
import { messageOf } from '../core/errors.js';
import { after, type Clock } from '../devices/clock.js';
import { read } from '../devices/look.js';
import { whyFailed } from '../devices/outcome.js';
import type { Port } from '../devices/port.js';
import { Troubles } from '../loop/link-events.js';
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
  /** What a meter read, and whatever the device warned of. */
  readonly remarks: readonly string[];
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
  const remarks = new Set<string>();
  const troubles = new Troubles(device.name);
  port.reports$.subscribe(({ report }) => {
    const message = troubles.eventOf(report, 0)?.message.slice(device.name.length + 2);
    if (message) remarks.add(message);
  });
  const connection = port.connect().subscribe();
  const settled$ = port.state$.pipe(
    filter(({ controls, error }) => (controls ?? error) !== undefined),
    takeUntil(after(clock, limitS)),
  );
  const { error } = await firstValueFrom(settled$, {
    defaultValue: { error: `no answer in ${limitS} s` },
  });
  let problem = error === undefined ? undefined : messageOf(error);
  if (!problem && device.roles.includes('meter')) {
    const outcome = await firstValueFrom(read(port, clock));
    const level = outcome.reports.find((report) => report.kind === 'level');
    if (level)
      remarks.add(
        level.energyDbm === undefined
          ? `it answers, but ${level.why ?? 'has no reading'}`
          : `it reads ${level.energyDbm.toFixed(1)} dBm`,
      );
    else problem = whyFailed(outcome);
  }
  // Greeting a free-running radio has started it.
  if (driver.freeRunning && device.roles.join() === 'radio')
    await lastValueFrom(port.park(), { defaultValue: null });
  connection.unsubscribe();
  return { device, problem, remarks: [...remarks].filter((remark) => remark !== problem) };
}

export function rateWarning(site: Site): string | undefined {
  const limit = wireRate(site);
  if (!limit || site.rate_hz <= limit.rateHz) return undefined;
  return `${site.rate_hz} slots a second is more than the ${Math.floor(limit.rateHz)} that ${limit.station}'s baud rates allow; lower the rate or raise baud`;
}
