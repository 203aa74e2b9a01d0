/** The steps of Stratidakis, Boulogeorgos and Alexiou that its three trackers share. */
import { codebookOf } from '../../beams/codebook.js';
import { sinesOf, type Direction } from '../../beams/direction.js';
import { allBeams } from '../../beams/lens.js';
import {
  heightGapM,
  isPlanar,
  sounds,
  type Layout,
  type Station,
  type User,
} from '../../layout.js';
import { advance, difference, groundRange, locate, type Vec2 } from '../../maths/geometry.js';
import type { Observation } from '../../observations/observation.js';
import type { Search } from '../tracker.js';

/** The last three values of an unbroken run. A gap is a restart. */
export class History<T> {
  private values: T[] = [];

  add(value: T | undefined): void {
    this.values = value === undefined ? [] : [...this.values.slice(-2), value];
  }

  predict<P>(predictor: (oldest: T, middle: T, newest: T) => P): P | undefined {
    return this.values.length === 3 ? predictor(...(this.values as [T, T, T])) : undefined;
  }
}

/** r(t+1) = r(t) + [r(t) − r(t−2)]/2 */
export function predictPosition(oldest: Vec2, _middle: Vec2, newest: Vec2): Vec2 {
  return advance(newest, difference(newest, oldest), 0.5);
}

/** Phase 1: the support round each predicted angle, or a sweep where there is no prediction. */
export function planSupports(
  layout: Layout,
  predictedAoa: (station: Station) => number | undefined,
): Search[] {
  return layout.stations.filter(sounds).flatMap((station) => {
    const { beams } = station.array;
    const codebook = codebookOf(station);
    const aoaRad = predictedAoa(station);
    if (aoaRad === undefined || !codebook.ordered)
      return [{ station: station.id, beams: allBeams(beams) }];
    const centre = codebook.beamTowards({ aoaRad });
    if (centre === undefined) return [];
    return [{ station: station.id, beams: codebook.around(centre, layout.tracking.support_beams) }];
  });
}

export interface StationFix {
  readonly station: Station;
  readonly aoaRad: number;
  readonly energyDbm?: number;
  /** Absent where the station has no range. */
  readonly position?: Vec2;
}

/** Phase 3: each station's own position of the user, from its newest angle and range. */
export function stationFixes(
  layout: Layout,
  user: User,
  observations: readonly Observation[],
): StationFix[] {
  return layout.stations.flatMap((station) => {
    const own = observations.filter((observation) => observation.station === station.id);
    const { aoaRad, elevationRad, energyDbm } =
      own.findLast((each) => each.aoaRad !== undefined) ?? {};
    const { rangeM } = own.findLast((each) => each.rangeM !== undefined) ?? {};
    if (aoaRad === undefined) return [];
    if (rangeM === undefined) return [{ station, aoaRad, energyDbm }];
    const position = isPlanar(station.array)
      ? locateInSpace(station, { aoaRad, elevationRad }, rangeM)
      : locate(station, aoaRad, groundRange(rangeM, heightGapM(station, user)));
    return [{ station, aoaRad, energyDbm, position }];
  });
}

/** The paper has no planar arrays. Their two angles and the range give the place on the ground by themselves. */
function locateInSpace(station: Station, direction: Direction, rangeM: number): Vec2 {
  const { across, up } = sinesOf(direction, station.aoaOffsetRad);
  const ahead = Math.sqrt(Math.max(0, 1 - across ** 2 - up ** 2));
  const forward = ahead * Math.cos(station.tiltRad) - up * Math.sin(station.tiltRad);
  return locate(
    station,
    Math.atan2(across, forward) - station.aoaOffsetRad,
    rangeM * Math.hypot(forward, across),
  );
}
