/** One recorded slot as the stations. A tracker gets what was recorded, and nothing is made up. */
import { of, type Observable } from 'rxjs';
import type { Pointing } from '../../core/beams/pointing.js';
import type { Station, User } from '../../core/layout.js';
import type { MeasuredReport } from '../../devices/drivers/driver.js';
import { answered, failed, type Outcome } from '../../devices/outcome.js';
import type { Steps } from '../../loop/in-turn.js';
import type { HeldBeam } from '../../loop/result.js';
import type { Lag, Settled, Stations } from '../../loop/stations.js';
import type { Moment } from '../moment.js';
import { answersOf, type RecordedSlot } from './playback.js';

/** How often a tracker asked a station that was answering for something that is not in the recording. */
export interface Wants {
  beams: number;
  unrecordedBeams: number;
  unrecordedRanges: number;
}

export class RecordedStations implements Stations {
  /** `wants` is given where the tracker or its settings are not the recorded ones. */
  constructor(
    private readonly recorded: RecordedSlot,
    private readonly ownBeams: boolean,
    private readonly wants?: Wants,
  ) {}

  listen(
    station: Station,
    user: User,
    beams: readonly number[],
    chains: number,
  ): Observable<Outcome> {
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
    return of(heard ? answered(report) : this.unanswered(station));
  }

  range(station: Station, user: User): Observable<Outcome> {
    const { ranging, listens } = answersOf(this.recorded, station.id, user.id);
    if (!ranging && this.wants && listens.length > 0) this.wants.unrecordedRanges++;
    return of(ranging ? answered(ranging) : this.unanswered(station));
  }

  steer(station: Station, user: User, pointing: Pointing): Observable<Outcome> {
    if (!this.ownBeams) answersOf(this.recorded, station.id, user.id).pointing = pointing;
    return of(answered({ kind: 'steered', ue: user.id, pointing }));
  }

  pointing(station: Station, user: User): Pointing | undefined {
    return answersOf(this.recorded, station.id, user.id).pointing;
  }

  /** Another tracker's steering is only imagined, so it has no history. */
  held(station: Station, user: User): readonly HeldBeam[] | undefined {
    return this.ownBeams ? this.recorded.interlude.held(station.id, user.id) : undefined;
  }

  online(station: Station): boolean {
    return this.recorded.interlude.online.has(station.id);
  }

  *measure(work: Observable<unknown>[]): Steps<Lag> {
    yield work;
    return { lagS: this.recorded.lagS ?? 0, cut: this.recorded.timing.cut };
  }

  *settle(steering: Observable<unknown>[]): Steps<Settled> {
    if (!this.ownBeams) yield steering;
    const { truth, timing, links, interlude } = this.recorded;
    return { truth, timing, links, world: interlude.world };
  }

  private unanswered(station: Station): Outcome {
    return failed(this.online(station) ? 'timed-out' : 'link-down');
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
export function momentOf({ timeS, interlude, answers, truth }: RecordedSlot): Moment {
  const readings = [...interlude.readings];
  for (const [station, byUser] of answers) {
    for (const [ue, { listens, ranging }] of byUser) {
      const scan = listens.length
        ? new Map(listens.flatMap((report) => [...(report.scan ?? [])]))
        : undefined;
      const { timestamps, rangeM, aoaRad, elevationRad } = ranging ?? {};
      if ((scan ?? timestamps ?? rangeM ?? aoaRad ?? elevationRad) !== undefined)
        readings.push({
          station,
          ue,
          timeS,
          scan,
          timestamps,
          rangeM,
          aoaRad,
          elevationRad,
          isWhole: true,
        });
    }
  }
  return { timeS, readings, truth };
}
