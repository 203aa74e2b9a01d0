/** One station's range offset and scale. */
import { spread } from '../../core/maths/statistics.js';
import { MIN_SAMPLES, places, type Fit } from './fit.js';
import { slopeStandsOut } from './jackknife.js';
import { fitLine, type Line, type Point } from './robust.js';
import type { Sample } from './samples.js';

/** A scale is kept if it leaves at most this share of the error, or is this many sigmas from 1. */
const SCALE_GAIN = 0.9;
const SCALE_SIGMAS = 5;

/** Beyond this the radio is stuck, not mis-scaled. */
const MAX_SCALE_ERROR = 0.5;
const MIN_SPAN_M = 1;

export function fitRanges(samples: readonly Sample[]): Fit {
  if (samples.length < MIN_SAMPLES)
    return {
      corrections: {},
      caveat: `range offset and scale: ${samples.length} ranges have truth, and it takes ${MIN_SAMPLES}`,
    };
  const points = samples.map(({ measured, truth }) => [truth, measured - truth] as const);
  const truths = samples.map(({ truth }) => truth);
  const [nearM, farM] = [Math.min(...truths), Math.max(...truths)];
  const plausible = Math.abs(fitLine(points, false).slope) < MAX_SCALE_ERROR;
  const scaled =
    plausible &&
    farM - nearM >= MIN_SPAN_M &&
    (slopeHelps(points) || slopeStandsOut(points, SCALE_SIGMAS));
  const { offset, slope } = fitLine(points, !scaled);
  return {
    corrections: {
      range_offset_m: places(offset, 5),
      range_scale: scaled ? places(1 + slope, 7) : undefined,
    },
    after: samples.map(({ measured, truth }) => (measured - offset) / (1 + slope) - truth),
    caveat: scaled
      ? undefined
      : `range scale: ranges from ${nearM.toFixed(1)} to ${farM.toFixed(1)} m do not tell it from 1`,
  };
}

function slopeHelps(points: readonly Point[]): boolean {
  const errors = ({ offset, slope }: Line): number[] =>
    points.map(([x, y]) => y - offset - slope * x);
  const level = errors(fitLine(points, true));
  const outlier = 4 * spread(level);
  const size = (all: number[]): number =>
    Math.hypot(...all.filter((_, i) => Math.abs(level[i] ?? 0) <= outlier));
  return size(errors(fitLine(points, false))) < SCALE_GAIN * size(level);
}
