/** Compares one slot with the truth. The tracker never sees any of this. */
import { codebookOf } from '../../core/beams/codebook.js';
import { heightGapM, listens, type Layout, type Station, type User } from '../../core/layout.js';
import {
  advance,
  aoaOf,
  difference,
  distance,
  inView,
  slantRange,
  wrapAngle,
} from '../../core/maths/geometry.js';
import { inverse, quadratic } from '../../core/maths/symmetric.js';
import type { Truth } from '../../devices/truth.js';
import type { SlotResult, StationResult, UserResult } from '../../loop/result.js';

export interface StationScore {
  /** Whether the angle is within half a beamwidth. No estimate is a failure. */
  readonly success: boolean;
  /** |angle error| over half the beamwidth. Absent with no estimate; 100 or more is a failure. */
  readonly deafnessPct?: number;
  /** Of the beam really set, at the time that its steering took effect. */
  readonly pointingLossDb?: number;
}

export interface UserScore {
  readonly errorM?: number;
  /** eᵀ P⁻¹ e, which averages 2 if the covariance is honest. */
  readonly nees?: number;
  /** The stations with an array that truly have the user in front of them. */
  readonly stations: ReadonlyMap<string, StationScore>;
}

/** A slot's result with its scores, by user, where there is truth. */
export interface Slot extends SlotResult {
  readonly scores: ReadonlyMap<string, UserScore>;
}

export function trueAoaRad(station: Station, { stations, position }: Truth): number | undefined {
  return stations?.get(station.id)?.aoaRad ?? (position && aoaOf(station, position));
}

export function trueRangeM(
  station: Station,
  user: User,
  { stations, position }: Truth,
): number | undefined {
  return (
    stations?.get(station.id)?.rangeM ??
    (position && slantRange(distance(station.position, position), heightGapM(station, user)))
  );
}

/** The truth `laterS` on, as far as its velocity tells. */
export function truthAt(truth: Truth, laterS: number): Truth {
  const { position, velocity } = truth;
  return position && velocity && laterS
    ? { position: advance(position, velocity, laterS), velocity }
    : truth;
}

export function scoreSlot(layout: Layout, result: SlotResult): Slot {
  const scores = new Map<string, UserScore>();
  for (const user of result.users) {
    const truth = result.truth.get(user.ue);
    if (truth) scores.set(user.ue, scoreUser(layout, user, truth));
  }
  const { slot, timeS, timeText, observations, users, events, truth, timing, links } = result;
  return { slot, timeS, timeText, observations, users, events, truth, timing, links, scores };
}

function scoreUser(layout: Layout, user: UserResult, truth: Truth): UserScore {
  const stations = new Map<string, StationScore>();
  layout.stations.forEach((station, i) => {
    const result = user.stations[i];
    const score = result && scoreStation(station, result, truth);
    if (score) stations.set(station.id, score);
  });
  const { position, covariance } = user.estimate;
  if (!position || !truth.position) return { stations };
  const nees = covariance && quadratic(inverse(covariance), difference(position, truth.position));
  return { stations, errorM: distance(position, truth.position), nees };
}

function scoreStation(
  station: Station,
  result: StationResult,
  truth: Truth,
): StationScore | undefined {
  const { array } = station;
  const aoaRad = array && trueAoaRad(station, truth);
  if (!array || aoaRad === undefined) return undefined;
  if (array.steering !== 'mechanical' && !inView(aoaRad)) return undefined;
  const halfBeams = (errorRad: number): number =>
    Math.abs(wrapAngle(errorRad)) / (array.beamwidthRad / 2);
  const deafnessPct =
    result.aoaRad === undefined ? undefined : 100 * halfBeams(result.aoaRad - aoaRad);
  const success = deafnessPct !== undefined && deafnessPct < 100;
  const { pointing } = result;
  if (!pointing) return { success, deafnessPct };

  const laterRad = trueAoaRad(station, truthAt(truth, result.leadS)) ?? aoaRad;
  // A horn's main lobe is close to Gaussian: 3 dB down at half its beamwidth.
  const lossDb = listens(station)
    ? codebookOf(station).lossDb(pointing, laterRad)
    : Math.min(40, 3 * halfBeams(pointing.angleRad - (laterRad + station.aoaOffsetRad)) ** 2);
  return { success, deafnessPct, pointingLossDb: lossDb };
}
