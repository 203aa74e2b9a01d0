/** One recorded slot as the stations. A tracker gets what was recorded, and nothing is made up. */
import { EMPTY, of, type Observable } from 'rxjs';
import type { MeasuredReport } from '../../devices/drivers/driver.js';
import type { Bench, Lag, SlotOutcome } from '../../loop/stations.js';
import type { Steps } from '../../loop/in-turn.js';
import type { Pointing } from '../../core/beams/pointing.js';
import type { Moment, Reading } from '../../core/observations/observation.js';
import type { Station, User } from '../../site/layout.js';
import { answersOf, type RecordedSlot } from './playback.js';

/** How often a tracker asked a station that was answering for something that is not in the recording. */
export interface Wants {
  beams: number;
  unrecordedBeams: number;
  unrecordedRanges: number;
}

export class RecordedBench implements Bench {
  readonly slot: number;
  readonly timeS: number;
  readonly unsolicited: readonly Reading[];

  /** `wants` is given for a tracker other than the recorded one, whose steering is then imagined. */
  constructor(
    private readonly recorded: RecordedSlot,
    private readonly wants?: Wants,
  ) {
    this.slot = recorded.slot;
    this.timeS = recorded.timeS;
    this.unsolicited = recorded.unsolicited;
  }

  listen(
    station: Station,
    user: User,
    beams: readonly number[],
    chains: number,
  ): Observable<MeasuredReport> {
    const { listens } = answersOf(this.recorded, station.id, user.id);
    const same = listens.find(
      ({ scan }) => scan?.size === beams.length && beams.every((beam) => scan.has(beam)),
    );
    const report = same ?? gather(user, listens, beams, chains);
    const heard = report.scan?.size ?? 0;
    if (this.wants && this.online(station)) {
      this.wants.beams += beams.length;
      this.wants.unrecordedBeams += beams.length - heard;
    }
    return heard ? of(report) : EMPTY;
  }

  range(station: Station, user: User): Observable<MeasuredReport> {
    const { ranging, listens } = answersOf(this.recorded, station.id, user.id);
    if (!ranging && this.wants && listens.length > 0) this.wants.unrecordedRanges++;
    return ranging ? of(ranging) : EMPTY;
  }

  steer(station: Station, user: User, pointing: Pointing): Observable<unknown> {
    if (this.wants) answersOf(this.recorded, station.id, user.id).pointing = pointing;
    return of(null);
  }

  pointing(station: Station, user: User): Pointing | undefined {
    return answersOf(this.recorded, station.id, user.id).pointing;
  }

  online(station: Station): boolean {
    return !this.recorded.offline.has(station.id);
  }

  *measure(work: Observable<unknown>[]): Steps<Lag> {
    yield work;
    return { lagS: this.recorded.lagS ?? 0, cut: this.recorded.timing.cut };
  }

  *settle(steering: Observable<unknown>[]): Steps<SlotOutcome> {
    if (this.wants) yield steering;
    return this.recorded;
  }
}

function gather(
  user: User,
  listens: readonly MeasuredReport[],
  beams: readonly number[],
  chains: number,
): MeasuredReport {
  const recorded = new Map(listens.flatMap(({ scan }) => [...(scan ?? [])]));
  const scan = new Map<number, number>();
  for (const beam of beams) {
    const dbm = recorded.get(beam);
    if (dbm !== undefined) scan.set(beam, dbm);
  }
  return { kind: 'measured', ue: user.id, scan, pilots: Math.ceil(scan.size / chains) };
}

/** All that a slot measured, whichever tracker asked for it. */
export function momentOf({ timeS, unsolicited, answers, truth }: RecordedSlot): Moment {
  const readings = [...unsolicited];
  for (const [station, byUser] of answers) {
    for (const [ue, { listens, ranging }] of byUser) {
      const scan = listens.length
        ? new Map(listens.flatMap((report) => [...(report.scan ?? [])]))
        : undefined;
      const { timestamps, rangeM, aoaRad } = ranging ?? {};
      if ((scan ?? timestamps ?? rangeM ?? aoaRad) !== undefined)
        readings.push({ station, ue, timeS, scan, timestamps, rangeM, aoaRad });
    }
  }
  return { timeS, readings, truth };
}
