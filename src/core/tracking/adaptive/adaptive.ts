/** The default tracker: decides which stations look where, around a filtered track. */
import { listens, type Layout, type Listener, type User } from '../../layout.js';
import { maxBy } from '../../maths/collections.js';
import type { Observation } from '../../observations/observation.js';
import type { Estimate, Search, Tracker, TrackerDefinition } from '../tracker.js';
import type { Place } from './belief.js';
import { hasFirmAngle } from './sensors.js';
import { Track } from './track.js';
import {
  expectationAt,
  expectationOf,
  firstWidth,
  searchAround,
  sweep,
  type Expectation,
  type Persistence,
} from './window.js';

/** Above this window it pays to let one station find the user before the others look. */
const SCOUT_WIDTH = 8;
/** Sweeps for an absent user are spaced out, so that they do not crowd out the other users. */
const SWEEP_INTERVAL_S = 0.2;

class AdaptiveTracker implements Tracker {
  private readonly track: Track;
  private readonly listeners: readonly Listener[];
  /** The angle of each station that heard the user in the last slot. */
  private anglesRad = new Map<string, number>();
  /** Of each station, when it last heard the user. */
  private readonly snrsDb = new Map<string, number | undefined>();
  /** Whether the last slot placed the user. One angle alone leaves them anywhere along a ray. */
  private placed = false;
  /** When the user was last placed, or last swept for in vain. */
  private quietSinceS = -Infinity;
  private failedSweeps = 0;

  constructor(
    private readonly layout: Layout,
    user: User,
  ) {
    this.track = new Track(layout, user);
    this.listeners = layout.stations.filter(listens);
  }

  plan(timeS: number, seen: readonly Observation[], pass: number): Search[] {
    const finders = new Set(seen.filter(hasFirmAngle).map(({ station }) => station));
    const waiting = this.listeners.filter(({ id }) => !finders.has(id));
    if (waiting.length === 0) return [];
    const place = this.track.expect(timeS, seen);
    if (!place) return this.acquire(timeS, waiting, pass);

    const expectations = this.expectations(waiting, place);
    const usual = (each: Expectation): Search => this.search(each, this.persistence(each, timeS));
    if (finders.size > 0) return expectations.map(usual);
    if (pass > 0) {
      const persistence = this.sweepIsDue(timeS) ? 'sweep' : 'widen';
      return expectations.map((each) => this.search(each, persistence));
    }
    const scout = this.scout(expectations);
    return (scout ? [scout] : expectations).map(usual);
  }

  update(timeS: number, observations: readonly Observation[]): Estimate {
    const anglesRad = new Map<string, number>();
    for (const each of observations) {
      if (each.aoaRad === undefined || !hasFirmAngle(each)) continue;
      anglesRad.set(each.station, each.aoaRad);
      this.snrsDb.set(each.station, each.snrDb);
    }
    const ranged = observations.some(({ rangeM }) => rangeM !== undefined);
    this.placed = anglesRad.size > (ranged ? 0 : 1);
    const sweptInVain = !this.placed && this.sweepIsDue(timeS);
    if (sweptInVain) this.failedSweeps++;
    if (sweptInVain || this.placed) this.quietSinceS = timeS;
    this.anglesRad = anglesRad;

    const estimate = this.track.update(timeS, observations);
    // Without a position, each station can still follow its own angle.
    return estimate.position ? estimate : { stations: [...anglesRad.keys()], anglesRad };
  }

  /** With no position: one station sweeps, and the others only if that gives none either. */
  private acquire(timeS: number, waiting: readonly Listener[], pass: number): Search[] {
    const sweepIsDue = this.sweepIsDue(timeS) || this.anglesRad.size > 0;
    if (pass > 0) return sweepIsDue ? waiting.map(sweep) : [];
    const followed = waiting.flatMap((station) => {
      const aoaRad = this.anglesRad.get(station.id);
      return aoaRad === undefined ? [] : [this.search(expectationAt(station, aoaRad, 0), 'sweep')];
    });
    if (!sweepIsDue || followed.length > 0) return followed;
    // The turn passes on, so that a silent station cannot hold up every acquisition.
    const ranging = waiting.filter(({ radio }) => radio);
    const scouts = ranging.length ? ranging : waiting;
    const turn = this.failedSweeps % scouts.length;
    return scouts.slice(turn, turn + 1).map(sweep);
  }

  private persistence({ station }: Expectation, timeS: number): Persistence {
    if (this.anglesRad.size === 0 || this.anglesRad.has(station.id)) return 'widen';
    // It missed a user whom others heard, so it is blocked, unless they were too few to say where.
    return !this.placed && this.sweepIsDue(timeS) ? 'sweep' : 'glance';
  }

  /** The cheapest station that heard the user last time and can range, if a scout is worth it. */
  private scout(expectations: readonly Expectation[]): Expectation | undefined {
    if (expectations.every((each) => firstWidth(each) <= SCOUT_WIDTH)) return undefined;
    const able = expectations.filter(
      ({ station }) => station.radio && this.anglesRad.has(station.id),
    );
    return maxBy(able, ({ sigma }) => -sigma);
  }

  private expectations(stations: readonly Listener[], place: Place): Expectation[] {
    return stations
      .map((station) => expectationOf(station, place))
      .filter((each) => each !== undefined);
  }

  private search(expectation: Expectation, persistence: Persistence): Search {
    const lastSnrDb = this.snrsDb.get(expectation.station.id);
    return searchAround(expectation, persistence, this.layout.tracking.detect_snr_db, lastSnrDb);
  }

  private sweepIsDue(timeS: number): boolean {
    return timeS - this.quietSinceS >= SWEEP_INTERVAL_S;
  }
}

export const adaptive: TrackerDefinition = {
  name: 'adaptive',
  create: (layout, user) => new AdaptiveTracker(layout, user),
};
