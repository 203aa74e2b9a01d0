/** Where a station with one beam looks for its source, and what it makes of a pass. */
import { marginDb, noiseOf } from '../../beams/noise.js';
import type { FrontEnd, TrackingSettings } from '../../layout.js';
import { maxBy } from '../../maths/collections.js';
import { clamp } from '../../maths/geometry.js';
import { median } from '../../maths/statistics.js';

/** Stops are this share of the beam's width apart, so that a source between two loses 2.4 dB. */
const STEP = 0.9;
/** A source that was lost is sought this many widths to each side, in turn, and then everywhere. */
const REACHES = [1.2, 3];
/** The most that a source is taken to move, in widths: in a second, and from one reading to the next. */
const [DRIFT_S, DRIFT_READING] = [1, 0.3];
/** Fewer readings show no floor. A peak must then be this far above the lowest. */
const [FLOOR_READINGS, CONTRAST_DB] = [12, 4];
/** A sensor's noise may straddle 0 W, and that share of a pass then has no energy. The rest is within this of its median. */
const [BLANK_SHARE, HALF_NORMAL_DB] = [0.2, 9];
/** Noise alone passes this in one reading of 70 000. */
const SIGMAS = 4.2;

export interface Spot {
  readonly timeS: number;
  readonly aoaRad: number;
  /** −Infinity where the meter had no reading. */
  readonly energyDbm: number;
}

export type Travel = readonly [fromRad: number, toRad: number];

/** Evenly from one angle to another, both included. */
export function stopsBetween(fromRad: number, toRad: number, widthRad: number): number[] {
  const steps = Math.max(1, Math.ceil(Math.abs(toRad - fromRad) / (STEP * widthRad) - 1e-9));
  return Array.from({ length: steps + 1 }, (_, i) => fromRad + ((toRad - fromRad) * i) / steps);
}

/** To and fro round an angle, ever wider, so that the stage never travels for nothing. */
export function routeFrom(aoaRad: number, travel: Travel, widthRad: number): number[] {
  const turns = [0, ...REACHES.flatMap((reach) => [-reach, reach]), -Infinity, Infinity];
  return routeVia(turns, aoaRad, travel, widthRad);
}

/** After a pass: once through all that its peak can have reached since, from the nearer side, and then everywhere. */
export function routeBack(
  pass: readonly Spot[],
  peak: Spot,
  travel: Travel,
  widthRad: number,
): number[] {
  const side = pass.at(-1)!.aoaRad < peak.aoaRad ? -1 : 1;
  const [readings, ageS] = [pass.length - pass.indexOf(peak), pass.at(-1)!.timeS - peak.timeS];
  // The way back takes up to half as long again.
  const reach = STEP + 1.5 * Math.min(DRIFT_S * ageS, DRIFT_READING * readings);
  return routeVia([side * reach, -side * Infinity, side * Infinity], peak.aoaRad, travel, widthRad);
}

/** `turns` are in widths from `aoaRad`. */
function routeVia(
  [first = 0, ...turns]: number[],
  aoaRad: number,
  [low, high]: Travel,
  widthRad: number,
): number[] {
  const stops = [clamp(aoaRad + first * widthRad, low, high)];
  for (const widths of turns) {
    const turnRad = clamp(aoaRad + widths * widthRad, low, high);
    if (turnRad !== stops.at(-1))
      stops.push(...stopsBetween(stops.at(-1)!, turnRad, widthRad).slice(1));
  }
  return stops;
}

export interface Sighted {
  readonly peak: Spot;
  /** Over which the pass stayed within 3 dB of it. */
  readonly widthRad: number;
  /** Absent where the pass showed no floor. */
  readonly floorDbm?: number;
  /** Below this, a reading may be noise. */
  readonly leastDbm: number;
}

/** Undefined if no peak stands out. */
export function findIn(
  pass: readonly Spot[],
  array: FrontEnd,
  settings: TrackingSettings,
): Sighted | undefined {
  const energies = pass.map(({ energyDbm }) => energyDbm).filter(Number.isFinite);
  const peak = maxBy(pass, ({ energyDbm }) => energyDbm);
  if (!peak || energies.length === 0) return undefined;
  if (energies.length < (1 - BLANK_SHARE) * pass.length) {
    // If nearly all noise is below 0 W, only following the peak can tell.
    const leastDbm =
      energies.length < 5 ? peak.energyDbm - HALF_NORMAL_DB : median(energies) + HALF_NORMAL_DB;
    return peak.energyDbm < leastDbm ? undefined : { peak, leastDbm, widthRad: 0 };
  }
  const noise = energies.length >= FLOOR_READINGS ? noiseOf(energies) : undefined;
  const floorDbm = array.floorIsStated ? array.noiseFloorDbm : noise?.floorDbm;
  const margin =
    settings.detectIsStated || !noise ? settings.detect_snr_db : marginDb(noise, SIGMAS);
  const leastDbm = floorDbm === undefined ? Math.min(...energies) + CONTRAST_DB : floorDbm + margin;
  if (peak.energyDbm < leastDbm) return undefined;

  const at = pass.indexOf(peak);
  const [from, to] = [-1, 1].map((side) => {
    let i = at;
    while ((pass[i + side]?.energyDbm ?? -Infinity) > peak.energyDbm - 3) i += side;
    return pass[i]!.aoaRad;
  });
  return { peak, floorDbm, leastDbm, widthRad: Math.abs(to! - from!) };
}
