/** One station's orientation error or, if its beams are irregular, their pattern. */
import { matchPattern, type PatternRow } from '../../core/beams/pattern.js';
import { listens, type Listener, type Station } from '../../core/layout.js';
import { entryOf } from '../../core/maths/collections.js';
import { degrees, radians, wrapAngle } from '../../core/maths/geometry.js';
import { median, sum } from '../../core/maths/statistics.js';
import { MIN_SAMPLES, places, type Fit } from './fit.js';
import { fitLine, spread } from './robust.js';
import type { Sample } from './samples.js';

const PATTERN_STEP_RAD = radians(0.5);
/** A pattern needs scans of this share of the beams. */
const SWEPT = 0.5;
/** A change in an angle's error that is worth a word. */
const DRIFT_RAD = radians(1);

export function fitAngles(station: Station, samples: readonly Sample[]): Fit {
  if (samples.length < MIN_SAMPLES)
    return {
      corrections: {},
      caveat: `orientation: ${samples.length} angles have truth, and it takes ${MIN_SAMPLES}`,
    };
  const errorsRad = samples.map(({ measured, truth }) => wrapAngle(measured - truth));
  const offsetRad = centreOf(errorsRad);
  const leftRad = errorsRad.map((error) => wrapAngle(error - offsetRad));
  const before = errorsRad.map(degrees);

  const isIrregular = listens(station) && spread(leftRad) > station.array.beamwidthRad / 2;
  // A pattern is matched against whole sweeps, and one learnt from a tracker's windows then misleads.
  const isSwept =
    isIrregular &&
    median(samples.map(({ scan }) => scan?.size ?? 0)) >= SWEPT * station.array.beams;
  const pattern = isSwept ? fitPattern(station, samples) : undefined;
  if (pattern && spread(pattern.after ?? []) < degrees(spread(leftRad)) / 2)
    return { ...pattern, before };
  if (isMirrored(samples, spread(leftRad)))
    return {
      corrections: {},
      caveat:
        'orientation: its angles fall as the true ones rise, so its array seems mirrored; reverse the order of its beams or the sign of its angles',
    };
  const driftRad = driftOf(leftRad);
  const caveats = [
    driftRad > DRIFT_RAD &&
      `one orientation for the whole log: its angles' error changes by ${degrees(driftRad).toFixed(1)}° from one part to another`,
    isIrregular &&
      !isSwept &&
      'a pattern for its beams: that takes scans of most of them, so raise tracking.record_beams',
  ].filter((caveat) => caveat !== false);
  return {
    corrections: { orientation_error_deg: places(degrees(offsetRad), 4) },
    before,
    after: leftRad.map(degrees),
    caveat: caveats.join('; nor ') || undefined,
  };
}

/** Centred on the circular mean first, so that angles near 180° do not straddle the wrap. */
function centreOf(anglesRad: readonly number[]): number {
  const roughRad = Math.atan2(sum(anglesRad.map(Math.sin)), sum(anglesRad.map(Math.cos)));
  return (
    roughRad +
    fitLine(
      anglesRad.map((angle) => [0, wrapAngle(angle - roughRad)]),
      true,
    ).offset
  );
}

/** Whether it is the sum of the measured and the true angle that is constant, and not their difference. */
function isMirrored(samples: readonly Sample[], spreadRad: number): boolean {
  const sumsRad = samples.map(({ measured, truth }) => measured + truth);
  const centreRad = centreOf(sumsRad);
  return (
    spreadRad > DRIFT_RAD &&
    spread(sumsRad.map((each) => wrapAngle(each - centreRad))) < spreadRad / 3
  );
}

/** How far the error of one quarter of the log is from another's, beyond what their scatter explains. */
function driftOf(errorsRad: readonly number[]): number {
  const size = Math.floor(errorsRad.length / 4);
  const quarters = [0, 1, 2, 3].map((i) => errorsRad.slice(i * size, (i + 1) * size));
  const centres = quarters.map(median);
  const scatterRad = median(
    quarters.map((all, i) => spread(all.map((error) => error - (centres[i] ?? 0)))),
  );
  const driftRad = Math.max(...centres) - Math.min(...centres);
  return size >= MIN_SAMPLES && driftRad > 3 * scatterRad ? driftRad : 0;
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
