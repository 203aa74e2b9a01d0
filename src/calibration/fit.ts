/** One station's corrections, from its samples. */
import { entryOf } from '../maths/collections.js';
import { degrees, radians, wrapAngle } from '../maths/geometry.js';
import { matchPattern, type PatternRow } from '../maths/pattern.js';
import { median, Moments } from '../maths/statistics.js';
import type { Corrections } from '../site/calibration.js';
import { listens, type Listener, type Station } from '../site/layout.js';
import { fitLine, spread, type Line, type Point } from './robust.js';
import type { Sample } from './samples.js';

export interface Fit {
  readonly corrections: Corrections;
  /** Errors in metres or degrees. Absent where nothing was fitted. */
  readonly before?: readonly number[];
  readonly after?: readonly number[];
  /** What the data does not determine. */
  readonly caveat?: string;
}

const MIN_SAMPLES = 5;
/** A scale is kept if it leaves at most this share of the error, or is this many sigmas from 1. */
const SCALE_GAIN = 0.9;
const SCALE_SIGMAS = 5;
const STRETCHES = 10;
/** Beyond this the radio is stuck, not mis-scaled. */
const MAX_SCALE_ERROR = 0.5;
const MIN_SPAN_M = 1;
const PATTERN_STEP_RAD = radians(0.5);

const places = (value: number, decimals: number): number => Number(value.toFixed(decimals));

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
    plausible && farM - nearM >= MIN_SPAN_M && (slopeHelps(points) || slopeIsReal(points));
  const { offset, slope } = fitLine(points, !scaled);
  return {
    corrections: {
      range_offset_m: places(offset, 5),
      range_scale: scaled ? places(1 + slope, 7) : undefined,
    },
    before: points.map(([, error]) => error),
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

/** By the jackknife. Errors last for seconds, so whole stretches are left out, not single samples. */
function slopeIsReal(points: readonly Point[]): boolean {
  const slopes = new Moments();
  for (let stretch = 0; stretch < STRETCHES; stretch++) {
    slopes.add(
      fitLine(
        points.filter((_, i) => Math.floor((STRETCHES * i) / points.length) !== stretch),
        false,
      ).slope,
    );
  }
  const { mean = 0, standardError = Infinity } = slopes;
  return Math.abs(mean) > SCALE_SIGMAS * (STRETCHES - 1) * standardError;
}

export function fitAngles(station: Station, samples: readonly Sample[]): Fit {
  if (samples.length < MIN_SAMPLES)
    return {
      corrections: {},
      caveat: `orientation: ${samples.length} angles have truth, and it takes ${MIN_SAMPLES}`,
    };
  const errorsRad = samples.map(({ measured, truth }) => wrapAngle(measured - truth));
  // Centred on the circular mean first, so that an error near 180° does not straddle the wrap.
  const sum = (part: (angleRad: number) => number): number =>
    errorsRad.reduce((total, error) => total + part(error), 0);
  const roughRad = Math.atan2(sum(Math.sin), sum(Math.cos));
  const offsetRad =
    roughRad +
    fitLine(
      errorsRad.map((error) => [0, wrapAngle(error - roughRad)]),
      true,
    ).offset;
  const leftRad = errorsRad.map((error) => wrapAngle(error - offsetRad));
  const before = errorsRad.map(degrees);

  if (listens(station) && spread(leftRad) > station.array.beamwidthRad / 2) {
    const irregular = fitPattern(station, samples);
    if (irregular && spread(irregular.after ?? []) < degrees(spread(leftRad)) / 2)
      return { ...irregular, before };
  }
  return {
    corrections: { orientation_error_deg: places(degrees(offsetRad), 4) },
    before,
    after: leftRad.map(degrees),
  };
}

function fitPattern(station: Listener, samples: readonly Sample[]): Fit | undefined {
  // A table matches its own scans perfectly, so its error is that of half the scans on the other half.
  const half = patternOf(
    station,
    samples.filter((_, i) => i % 2 === 0),
  );
  const after = samples.flatMap(({ scan, truth }, i) => {
    const match = i % 2 && scan ? matchPattern(half, scan) : undefined;
    // Held-out scans can fall exactly on trial angles, so no error counts as less than its sigma.
    return match ? [degrees(Math.max(Math.abs(match.aoaRad - truth), match.sigmaRad))] : [];
  });
  if (half.length < 2 || after.length === 0) return undefined;
  const pattern = patternOf(station, samples).map(({ aoaRad, gainsDb }) => ({
    aoa_deg: places(degrees(aoaRad), 4),
    gains_db: [...gainsDb],
  }));
  const span = `${pattern[0]?.aoa_deg.toFixed(1) ?? ''}° to ${pattern.at(-1)?.aoa_deg.toFixed(1) ?? ''}°`;
  return {
    corrections: { pattern },
    after,
    caveat: `angles outside ${span}, or an orientation error apart from the pattern`,
  };
}

/** The median gain of each beam at each angle, every scan being taken about its own mean level. */
function patternOf({ array }: Listener, samples: readonly Sample[]): PatternRow[] {
  const bins = new Map<number, { truthsRad: number[]; gainsDb: number[][] }>();
  for (const { scan, truth } of samples) {
    if (!scan) continue;
    const bin = entryOf(bins, Math.round(truth / PATTERN_STEP_RAD), () => ({
      truthsRad: [],
      gainsDb: Array.from({ length: array.beams }, () => []),
    }));
    const levelDbm = [...scan.values()].reduce((total, dbm) => total + dbm) / scan.size;
    bin.truthsRad.push(truth);
    for (const [beam, dbm] of scan) bin.gainsDb[beam - 1]?.push(dbm - levelDbm);
  }
  return [...bins.values()]
    .map(({ truthsRad, gainsDb }) => ({
      aoaRad: median(truthsRad),
      gainsDb: gainsDb.map((all) => (all.length ? places(median(all), 2) : null)),
    }))
    .sort((a, b) => a.aoaRad - b.aoaRad);
}
