/**
 * A receiver's noise. A reading with no signal is the mean of k samples, so it follows a gamma distribution,
 * whose cube root is close to Gaussian (Wilson and Hilferty 1931): mean 1 − 1/9k, variance 1/9k.
 */
import { fromDb, toDb } from '../maths/propagation.js';
import { sum } from '../maths/statistics.js';

/** Fewer beams than this may all hold signal, and show no floor. */
export const FLOOR_BEAMS = 16;
/** No floor is steadier than 0.09 dB. */
const MAX_SAMPLES = 2500;
/** Readings this many sigmas up hold signal. Leaving them out makes the rest scatter a little less. */
const [CLIP_SIGMAS, CLIPPED] = [2.6, 0.97];
const PASSES = 4;
/** Devices round to at most this. */
const COARSEST_DB = 1;

export interface Noise {
  /** The mean with no signal. */
  readonly floorDbm: number;
  /** 1/k: the variance of a reading, over its mean squared. */
  readonly variance: number;
  /** How many readings that rests on. */
  readonly readings: number;
}

/** Most beams of a sweep hold only noise and side lobes, and those are what a peak must clear. */
export function noiseOf(energiesDbm: readonly number[]): Noise {
  const sorted = energiesDbm.toSorted((a, b) => a - b);
  const middleDbm = sorted[sorted.length >> 1]!;
  const roots = sorted.map((dbm) => fromDb((dbm - middleDbm) / 3));
  const lower = roots.slice(0, roots.length >> 1);
  let [mean, sigma, readings] = [
    1,
    Math.sqrt(sum(lower.map((root) => (root - 1) ** 2)) / lower.length),
    0,
  ];
  for (let pass = 0; pass < PASSES; pass++) {
    const limit = mean + CLIP_SIGMAS * Math.min(sigma, (3 / 8) * mean);
    const kept = roots.filter((root) => root <= limit + 1e-9);
    readings = kept.length;
    mean = sum(kept) / readings;
    sigma =
      Math.sqrt(sum(kept.map((root) => (root - mean) ** 2)) / Math.max(1, readings - 1)) / CLIPPED;
  }

  const samples = (mean / sigma) ** 2 / 9 + 2 / 9;
  const found = Math.max(1 / samples + roundingOf(sorted), 1 / MAX_SAMPLES);
  // Between one sample and two there is nothing, and taking noise for steadier than it is makes users of it.
  const variance = found > 0.6 ? 1 : found;
  return { floorDbm: middleDbm + 3 * toDb(mean / (1 - variance / 9)), variance, readings };
}

/** The variance that rounding adds, by the least step between readings. */
export function roundingOf(energiesDbm: readonly number[]): number {
  const stepDb = energiesDbm
    .toSorted((a, b) => a - b)
    .reduce(
      (least, dbm, i, all) => Math.min(least, dbm - (all[i - 1] ?? -Infinity) || Infinity),
      COARSEST_DB,
    );
  return (fromDb(stepDb) - 1) ** 2 / 12;
}

/** How far above the floor noise alone gets, at this many sigmas. It allows for the doubt about the noise. */
export function marginDb({ variance, readings }: Noise, sigmas: number): number {
  // Student's t, by its first term, with the doubt about the floor itself.
  const widened = Math.min(1, variance * (1 + (sigmas ** 2 + 2) / readings) ** 2);
  return 3 * toDb(1 - widened / 9 + (sigmas * Math.sqrt(widened)) / 3);
}

/** Two estimates as one, unless they differ by more than chance. */
export function pooled(old: Noise, latest: Noise, memory: number): Noise | undefined {
  const doubt = 1 / old.readings + 1 / latest.readings;
  const agree =
    Math.log(fromDb(latest.floorDbm - old.floorDbm)) ** 2 <
      16 * doubt * Math.max(old.variance, latest.variance) &&
    Math.log(latest.variance / old.variance) ** 2 < 16 * 3 * doubt;
  if (!agree) return undefined;
  const share = latest.readings / (old.readings + latest.readings);
  return {
    floorDbm: old.floorDbm + share * (latest.floorDbm - old.floorDbm),
    variance: old.variance + share * (latest.variance - old.variance),
    readings: Math.min(old.readings + latest.readings, memory * latest.readings),
  };
}

/**
 * ln of the likelihood of an energy given a signal, less a constant, both in units of the floor. With signal s
 * the energy has mean 1 + s and variance (1 + 2s)/k, and flickers by a tenth or so. It is taken as gamma too.
 */
export function logLikelihood(energy: number, signal: number, variance: number): number {
  const shape = (1 + signal) ** 2 / ((1 + 2 * signal) * variance + (FLICKER * signal) ** 2);
  return logGamma(energy / (1 + signal), shape);
}

const FLICKER = 0.25;

/** ln of the density of ln x, for a mean of 1, by Stirling's series and less a constant. */
function logGamma(x: number, shape: number): number {
  return shape * (1 + Math.log(x) - x) + Math.log(shape) / 2 - 1 / (12 * shape);
}
