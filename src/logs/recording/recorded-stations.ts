/** One recorded slot as the stations. A tracker gets what was recorded, and nothing is made up. */
import { EMPTY, of, type Observable } from 'rxjs';
import type { Pointing } from '../../core/beams/pointing.js';
import type { Station, User } from '../../core/layout.js';
import { entryOf } from '../../core/maths/collections.js';
import type { MeasuredReport } from '../../devices/drivers/driver.js';
import { answered, failed, type Outcome } from '../../devices/outcome.js';
import type { Steps } from '../../loop/in-turn.js';
import { hasPair, readingsOfSearch } from '../../loop/late.js';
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
  /** How often each beam has been given, by the recorded listening of a station and a user. */
  private readonly served = new Map<readonly MeasuredReport[], Map<number, number>>();

  private readonly overdue = new Set<User>();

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
    // A beam that is asked for again gets what was next recorded for it.
    const served = entryOf(this.served, listens, () => new Map<number, number>());
    const scan = new Map<number, number>();
    for (const beam of beams) {
      const earlier = served.get(beam) ?? 0;
      const dbm = listens.filter((each) => each.scan?.has(beam))[earlier]?.scan?.get(beam);
      if (dbm !== undefined) scan.set(beam, dbm);
    }
    for (const beam of scan.keys()) served.set(beam, (served.get(beam) ?? 0) + 1);
    const same = listens.find(
      (each) => each.scan?.size === beams.length && beams.every((beam) => each.scan?.has(beam)),
    );
    const pilots = same && scan.size === beams.length ? same.pilots : Math.ceil(scan.size / chains);

    if (this.wants && this.online(station)) {
      this.wants.beams += beams.length;
      this.wants.unrecordedBeams += beams.length - scan.size;
    }
    return of(
      scan.size
        ? answered({ kind: 'measured', ue: user.id, scan, pilots })
        : this.unanswered(station, user),
    );
  }

  range(station: Station, user: User): Observable<Outcome> {
    const { ranging, listens } = answersOf(this.recorded, station.id, user.id);
    if (!ranging && this.wants && listens.length > 0) this.wants.unrecordedRanges++;
    const isBehind = hasPair(this.recorded.behind, station.id, user.id);
    return of(ranging && !isBehind ? answered(ranging) : this.unanswered(station, user));
  }

  steer(station: Station, user: User, pointing: Pointing): Observable<Outcome> {
    if (!this.ownBeams) answersOf(this.recorded, station.id, user.id).pointing = pointing;
    return of(answered({ kind: 'steered', ue: user.id, pointing }));
  }

  search(station: Station, user: User, work$: Observable<unknown>): Observable<unknown> {
    return hasPair(this.recorded.busy, station.id, user.id) ? EMPTY : work$;
  }

  isOverdue(user: User): boolean {
    return this.overdue.has(user);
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
    const { lagS = 0, timing, behind, late } = this.recorded;
    return { lagS, cut: timing.cut, behind, late };
  }

  *settle(steering: Observable<unknown>[]): Steps<Settled> {
    if (!this.ownBeams) yield steering;
    const { truth, timing, links, interlude } = this.recorded;
    return { truth, timing, links, world: interlude.world };
  }

  private unanswered(station: Station, user: User): Outcome {
    if (hasPair(this.recorded.behind, station.id, user.id)) this.overdue.add(user);
    return failed(this.online(station) ? 'timed-out' : 'link-down');
  }
}

/** All that a slot measured, whichever tracker asked for it. */
export function momentOf({ timeS, interlude, answers, truth, behind, late }: RecordedSlot): Moment {
  const readings = [...interlude.readings, ...late];
  for (const [station, byUser] of answers) {
    for (const [ue, { listens, ranging }] of byUser)
      if (!hasPair(behind, station, ue))
        readings.push(...readingsOfSearch(station, ue, timeS, listens, ranging));
  }
  return { timeS, readings, truth };
}
