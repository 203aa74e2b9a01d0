/**
 * A measured table of beam gains, and the angle that a scan gives against it. With the user at θ, beam n reads
 *
 *     eₙ = floorₙ + A · gainₙ(θ)
 *
 * at an unknown level A. Readings are compared in dB, above a pedestal that keeps deep nulls, which noise and
 * echoes fill, from counting. Their scatter is unknown too, so that n of them have the likelihood
 * (S + ν σ²)^(−(n − 1 + ν)/2), S being the squared residuals at the best A.
 */
import { clamp, radians } from '../maths/geometry.js';
import { fromDb, toDb } from '../maths/propagation.js';
import { Moments } from '../maths/statistics.js';
import { FLOOR_BEAMS } from './noise.js';
import { bareSquares, comparer, readingsOf } from './pattern-residuals.js';
import type { Scan } from './scan.js';

export interface PatternRow {
  readonly aoaRad: number;
  /** For beam 1, 2, ...; null where it was never heard. */
  readonly gainsDb: readonly (number | null)[];
}

/** What calibration found of how scans compare with a pattern. */
export interface PatternFit {
  /** Of beam 1, 2, ..., where the scans showed a floor. */
  readonly floorsDbm?: readonly number[];
  /** Where the device leaves weaker beams out. */
  readonly sensitivityDbm?: number;
  /** The usual A. */
  readonly levelDbm: number;
  readonly levelSigmaDb: number;
  /** Of the pedestal, below the strongest reading. */
  readonly depthDb: number;
  /** The usual σ. */
  readonly scatterDb: number;
  /** How many readings count as one, since their errors go together. */
  readonly temperature: number;
  /** The error that is left when the match itself is certain. */
  readonly sigmaRad: number;
}

const UNFITTED: PatternFit = {
  levelDbm: 0,
  levelSigmaDb: Infinity,
  depthDb: 30,
  scatterDb: 0.5,
  temperature: 1,
  sigmaRad: 0,
};
/** ν: the usual scatter counts as this many readings. */
const PRIOR_READINGS = 4;
/** Trial angles are at most this far apart, and no more than this many. */
const STEP_RAD = radians(0.25);
const MAX_TRIALS = 720;
/** The first pass takes every so many, and the second those near any that came within this of the best ln likelihood. */
const STRIDE = 4;
const CONTENDS = 30;
/** At one angle or another, the pattern often explains mere noise up to e⁶ times better than a bare floor does. */
const BY_CHANCE = 6;
/** A scan that fits this many times worse than usual, with this share of it unexplained, may be from outside the table. */
const [STRANGE_SCATTERS, UNEXPLAINED, STRANGE_CHANCE] = [3, 0.35, 0.3];
/** No beam is deafer than this. */
const LEAST_GAIN = 1e-6;

export interface Match {
  readonly aoaRad: number;
  readonly sigmaRad: number;
  /** A and σ, at the likeliest angle. */
  readonly levelDbm: number;
  readonly scatterDb: number;
  readonly holdsSignal: boolean;
  readonly mayBeNoise: boolean;
}

export class Pattern {
  readonly trials: readonly { readonly aoaRad: number; readonly gains: Float64Array }[];

  constructor(
    readonly rows: readonly PatternRow[],
    readonly fit = UNFITTED,
  ) {
    const [fromRad, toRad] = [rows[0]!.aoaRad, rows.at(-1)!.aoaRad];
    const steps = clamp(Math.ceil((toRad - fromRad) / STEP_RAD), STRIDE, MAX_TRIALS);
    let row = 0;
    this.trials = Array.from({ length: steps + 1 }, (_, step) => {
      const aoaRad = fromRad + ((toRad - fromRad) * step) / steps;
      while (row < rows.length - 2 && rows[row + 1]!.aoaRad < aoaRad) row++;
      const [low, high] = [rows[row]!, rows[row + 1]!];
      const share = (aoaRad - low.aoaRad) / (high.aoaRad - low.aoaRad);
      const amplitude = (db: number | null | undefined): number =>
        Math.sqrt(typeof db === 'number' ? fromDb(db) : LEAST_GAIN);
      return {
        aoaRad,
        gains: Float64Array.from(
          low.gainsDb,
          (db, i) => ((1 - share) * amplitude(db) + share * amplitude(high.gainsDb[i])) ** 2,
        ),
      };
    });
  }

  get stepRad(): number {
    return this.trials[1]!.aoaRad - this.trials[0]!.aoaRad;
  }

  /** Beyond its ends, those of the nearer end. */
  gainsAt(aoaRad: number): Float64Array {
    const { trials } = this;
    return trials[
      clamp(Math.round((aoaRad - trials[0]!.aoaRad) / this.stepRad), 0, trials.length - 1)
    ]!.gains;
  }

  /** The posterior median and spread of the angle. Undefined where the readings are too few to tell any. */
  match(scan: Scan, omitsWeak: boolean): Match | undefined {
    const { trials, fit } = this;
    const readings = readingsOf(scan, fit, omitsWeak ? trials[0]!.gains.length : 0);
    const { heard, beams, peakDbm } = readings;
    if (beams.length < 3 || heard === 0) return undefined;

    const compare = comparer(readings, fit.depthDb);
    const logLikelihoodOf = (squares: number): number =>
      (-(beams.length - 1 + PRIOR_READINGS) / 2) *
      Math.log(squares + PRIOR_READINGS * fit.scatterDb ** 2);
    const scores = new Float64Array(trials.length).fill(-Infinity);
    let [best, leastSquares, levelDbm] = [-Infinity, Infinity, 0];
    const tryAt = (i: number): void => {
      const { squares, level } = compare(trials[i]!.gains);
      // Student's t, since another day may have another level altogether.
      const oddness = ((peakDbm + toDb(level) - fit.levelDbm) / fit.levelSigmaDb) ** 2;
      scores[i] = logLikelihoodOf(squares) / fit.temperature - 2 * Math.log1p(oddness / 3);
      if (scores[i] > best) [best, levelDbm] = [scores[i], peakDbm + toDb(level)];
      leastSquares = Math.min(leastSquares, squares);
    };
    for (let i = 0; i < trials.length; i += STRIDE) tryAt(i);
    const coarse = scores.slice();
    const least = best - CONTENDS;
    for (let i = 0; i < trials.length; i++) {
      const before = i - (i % STRIDE);
      if (i !== before && Math.max(coarse[before]!, coarse[before + STRIDE] ?? -Infinity) > least)
        tryAt(i);
    }

    // A few readings that are all alike may well be signal, and only a floor can say otherwise.
    const canTell = fit.floorsDbm !== undefined || heard >= FLOOR_BEAMS;
    const bare = bareSquares(readings, fit.depthDb);
    const evidence = logLikelihoodOf(leastSquares) - logLikelihoodOf(bare);
    const scatterDb = Math.sqrt(leastSquares / (beams.length - 2));
    const isStrange =
      scatterDb > STRANGE_SCATTERS * fit.scatterDb && leastSquares > UNEXPLAINED * bare;
    const noiseChance = Math.max(
      isStrange ? STRANGE_CHANCE : 0,
      canTell ? 1 / (1 + Math.exp(2 * (evidence - BY_CHANCE))) : 0,
    );
    const weights = scores.map((score) => Math.exp(score - best));
    const total = weights.reduce((all, weight) => all + weight);
    // If it is noise, every angle is as likely.
    const { aoaRad, variance } = this.posterior(
      weights.map((weight) => ((1 - noiseChance) * weight) / total + noiseChance / trials.length),
    );
    return {
      aoaRad,
      sigmaRad: Math.sqrt(variance + fit.sigmaRad ** 2),
      levelDbm,
      scatterDb,
      holdsSignal: evidence > (canTell ? BY_CHANCE / 2 : -BY_CHANCE),
      mayBeNoise: noiseChance > 0.01,
    };
  }

  /** The median keeps to the likelier of two angles far apart, where the mean would fall between them. */
  private posterior(weights: Float64Array): { aoaRad: number; variance: number } {
    const { trials, stepRad } = this;
    const angles = new Moments();
    trials.forEach(({ aoaRad }, i) => angles.add(aoaRad, weights[i]));
    let [i, left] = [0, angles.count / 2];
    while (left > weights[i]!) left -= weights[i++]!;
    const aoaRad = trials[i]!.aoaRad + stepRad * (left / weights[i]! - 0.5);
    return {
      aoaRad,
      variance: angles.variance! + (aoaRad - angles.mean!) ** 2 + stepRad ** 2 / 12,
    };
  }
}
