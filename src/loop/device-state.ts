/** What devices have reported outside any slot's questions, live and in replay alike. */
import type { Pointing } from '../core/beams/pointing.js';
import type { Station, User } from '../core/layout.js';
import type { Reading } from '../core/observations/observation.js';
import { microseconds } from '../devices/clock.js';
import type { Driver, Report } from '../devices/drivers/driver.js';
import type { LinkHealth } from '../devices/receiver.js';
import type { Device } from '../site/devices.js';
import type { Tick } from './live/slot-clock.js';

/** For all free-running devices together, between two slots. The oldest go first. */
const MAX_WAITING_READINGS = 4096;

export interface Member {
  readonly device: Device;
  readonly driver: Driver;
  readonly health: Readonly<LinkHealth>;
}

export class DeviceState {
  private readonly pointings = new Map<string, Map<string, Pointing>>();
  private readonly byStation = new Map<string, Member[]>();
  /** Timed by the clock, not yet by slots. */
  private waiting: Reading[] = [];

  constructor(private readonly members: readonly Member[]) {
    for (const member of members) {
      const id = member.device.station?.id;
      if (id === undefined) continue;
      this.byStation.set(id, [...(this.byStation.get(id) ?? []), member]);
      this.pointings.set(id, new Map());
    }
  }

  note({ device, driver }: Member, report: Report, clockS: number): void {
    const station = device.station?.id;
    if (station === undefined) return;
    if (report.kind === 'steered') this.pointings.get(station)?.set(report.ue, report.pointing);
    if (report.kind !== 'measured' || !driver.freeRunning) return;
    const { ue, scan, timestamps, rangeM, aoaRad, ageS = 0 } = report;
    this.waiting.push({ station, ue, timeS: clockS - ageS, scan, timestamps, rangeM, aoaRad });
    if (this.waiting.length > MAX_WAITING_READINGS) this.waiting.shift();
  }

  /** A front end that was down may have lost its steering. */
  forget({ device }: Member): void {
    if (device.station && device.roles.includes('array'))
      this.pointings.get(device.station.id)?.clear();
  }

  pointing(station: Station, user: User): Pointing | undefined {
    return this.pointings.get(station.id)?.get(user.id);
  }

  online(station: Station): boolean {
    return this.byStation.get(station.id)?.every(({ health }) => health.up) ?? false;
  }

  links(): LinkHealth[] {
    return this.members.map(({ health }) => ({ ...health }));
  }

  /** The free-running readings from before the slot was due. */
  takeReadings({ dueS }: Tick, timeS: number): Reading[] {
    const ready = this.waiting.filter((reading) => reading.timeS <= dueS);
    this.waiting = this.waiting.filter((reading) => reading.timeS > dueS);
    return ready.map((reading) => ({
      ...reading,
      timeS: microseconds(timeS + reading.timeS - dueS),
    }));
  }
}
