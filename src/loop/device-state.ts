/** What devices have reported outside any slot's questions, live and in replay alike. */
import type { Pointing } from '../core/beams/pointing.js';
import type { Station, User } from '../core/layout.js';
import type { Reading } from '../core/observations/observation.js';
import { microseconds } from '../devices/clock.js';
import type { Driver, Report } from '../devices/drivers/driver.js';
import type { LinkHealth } from '../devices/receiver.js';
import type { Device } from '../site/devices.js';
import { BeamLog, type BeamHistory } from './beam-log.js';
import { LateReadings } from './late.js';
import type { Tick } from './live/slot-clock.js';
import type { WorldTime } from './result.js';

/** For all free-running devices together, between two slots. The oldest go first. */
const MAX_WAITING_READINGS = 4096;

/** A reading this much older than a slot's period is dropped, as after a pause. */
const STALE_S = 3;

export interface Member {
  readonly device: Device;
  readonly driver: Driver;
  readonly health: Readonly<LinkHealth>;
}

/** What happened before a slot began, on the time scale of slots. */
export interface Interlude {
  /** From free-running devices. */
  readonly readings: readonly Reading[];
  readonly held: BeamHistory;
  /** The stations with all their devices up. */
  readonly online: ReadonlySet<string>;
  readonly world?: WorldTime;
}

export class DeviceState {
  readonly late = new LateReadings();
  private readonly beams = new BeamLog();
  private readonly byStation = new Map<string, Member[]>();
  /** Timed by the clock, not yet by slots. */
  private waiting: Reading[] = [];
  /** A mock truth device names its world, and tells its time when the clock read 0. */
  private world?: WorldTime;
  private blocked?: readonly string[];

  constructor(private readonly members: readonly Member[]) {
    for (const member of members) {
      const id = member.device.station?.id;
      if (id === undefined) continue;
      this.byStation.set(id, [...(this.byStation.get(id) ?? []), member]);
    }
  }

  note({ device, driver }: Member, report: Report, clockS: number): void {
    const station = device.station?.id;
    if (station === undefined) return this.noteWorld(report, clockS);
    if (report.kind === 'steered' && device.roles.includes('array'))
      this.beams.set(station, report.ue, report.pointing, clockS);
    if (report.kind === 'level') this.noteLevel(station, device.users[0]?.id ?? '', report, clockS);
    if (report.kind !== 'measured') return;
    if (!driver.freeRunning) return this.late.add(station, report, clockS);
    const { ue, scan, timestamps, rangeM, aoaRad, elevationRad, ageS = 0 } = report;
    this.wait({
      station,
      ue,
      timeS: clockS - ageS,
      scan,
      timestamps,
      rangeM,
      aoaRad,
      elevationRad,
    });
  }

  /** A front end that was down may have lost its steering. */
  forget({ device }: Member, clockS: number): void {
    if (device.station && device.roles.includes('array'))
      this.beams.park(device.station.id, clockS);
  }

  pointing(station: Station, user: User): Pointing | undefined {
    return this.beams.pointing(station.id, user.id);
  }

  /** For mocks that the run itself has made: the stations blocked by hand. */
  block(stations: readonly string[]): void {
    this.blocked = stations;
  }

  links(): LinkHealth[] {
    return this.members.map(({ health }) => ({ ...health }));
  }

  takeInterlude({ dueS, slot }: Tick, timeS: number): Interlude {
    this.late.beginSlot();
    const oldestS = dueS - STALE_S - (slot ? timeS / slot : 0);
    const online = new Set<string>();
    for (const [id, members] of this.byStation)
      if (members.every(({ health }) => health.up)) online.add(id);
    const ready = this.waiting.filter(
      (reading) => reading.timeS <= dueS && reading.timeS > oldestS,
    );
    this.waiting = this.waiting.filter((reading) => reading.timeS > dueS);
    return {
      readings: ready.map((reading) => ({
        ...reading,
        timeS: microseconds(timeS + reading.timeS - dueS),
      })),
      online,
      held: this.beams.close(dueS, dueS - timeS),
      world: this.world && {
        fingerprint: this.world.fingerprint,
        timeS: this.world.timeS + dueS,
        blocked: this.blocked,
      },
    };
  }

  /** A meter is read only once its front end has arrived, so that is where it pointed. */
  private noteLevel(
    station: string,
    ue: string,
    { energyDbm, ageS = 0 }: Report & { kind: 'level' },
    clockS: number,
  ): void {
    const pointing = this.beams.pointing(station, ue);
    if (pointing) this.wait({ station, ue, timeS: clockS - ageS, level: { pointing, energyDbm } });
  }

  private wait(reading: Reading): void {
    if (this.waiting.push(reading) > MAX_WAITING_READINGS) this.waiting.shift();
  }

  private noteWorld(report: Report, clockS: number): void {
    if (report.kind !== 'alive' || !report.identity) return;
    const { world: fingerprint, world_s } = report.identity;
    const timeS = Number(world_s) - clockS;
    this.world = fingerprint && Number.isFinite(timeS) ? { fingerprint, timeS } : undefined;
  }
}
