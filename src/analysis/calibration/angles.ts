/** One station's orientation error or, if its beams are irregular, their pattern. */
import { matchPattern, type PatternRow } from '../../core/beams/pattern.js';
import { listens, type Listener, type Station } from '../../core/layout.js';
import { entryOf } from '../../core/maths/collections.js';
import { degrees, radians, wrapAngle } from '../../core/maths/geometry.js';
import { median } from '../../core/maths/statistics.js';
import { MIN_SAMPLES, places, type Fit } from './fit.js';
import { fitLine, spread } from './robust.js';
import type { Sample } from './samples.js';

const PATTERN_STEP_RAD = radians(0.5);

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
