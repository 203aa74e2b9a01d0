/** Angles from a measured table of beam gains, for arrays whose beams are irregular. */
import { maxBy } from '../maths/collections.js';

export interface PatternRow {
  readonly aoaRad: number;
  /** For beam 1, 2, ...; null where unknown. */
  readonly gainsDb: readonly (number | null)[];
}

/** Trial angles from each row up to the next. */
const STEPS_PER_ROW = 4;
const MIN_BEAMS = 3;

function gainsNear(pattern: readonly PatternRow[], aoaRad: number): PatternRow['gainsDb'] {
  return maxBy(pattern, (row) => -Math.abs(row.aoaRad - aoaRad))?.gainsDb ?? [];
}

/** A pattern holds no absolute gain, so its best beam is the reference. */
export function lossFromBestDb(
  pattern: readonly PatternRow[],
  beam: number,
  aoaRad: number,
): number {
  const gainsDb = gainsNear(pattern, aoaRad);
  return (gainsDb[bestBeam(pattern, aoaRad) - 1] ?? 0) - (gainsDb[beam - 1] ?? -Infinity);
}

export function bestBeam(pattern: readonly PatternRow[], aoaRad: number): number {
  const gainsDb = gainsNear(pattern, aoaRad);
  return (maxBy(gainsDb.keys(), (i) => gainsDb[i] ?? -Infinity) ?? 0) + 1;
}

export function peakAngle(pattern: readonly PatternRow[], beam: number): number {
  return maxBy(pattern, (row) => row.gainsDb[beam - 1] ?? -Infinity)?.aoaRad ?? 0;
}

/**
 * The posterior mean and spread of the angle. With an unknown common level and unknown noise, the
 * likelihood of n energies is S^(−(n − 1)/2), S being the squared residuals about their mean.
 */
export function matchPattern(
  pattern: readonly PatternRow[],
  energiesDbm: ReadonlyMap<number, number>,
): { aoaRad: number; sigmaRad: number } | undefined {
  const trials: { aoaRad: number; widthRad: number; variance: number }[] = [];
  pattern.forEach((row, i) => {
    const next = pattern[i + 1] ?? row;
    const widthRad = (next.aoaRad - row.aoaRad) / STEPS_PER_ROW;
    for (let step = 0; step < (next === row ? 1 : STEPS_PER_ROW); step++) {
      const variance = residualVariance(row, next, step / STEPS_PER_ROW, energiesDbm);
      if (variance !== undefined)
        trials.push({ aoaRad: row.aoaRad + step * widthRad, widthRad, variance });
    }
  });
  const best = maxBy(trials, (trial) => -trial.variance);
  if (!best) return undefined;

  let [total, first, second] = [0, 0, 0];
  for (const { aoaRad, variance } of trials) {
    const weight = (best.variance / variance) ** ((energiesDbm.size - 1) / 2);
    total += weight;
    first += weight * (aoaRad - best.aoaRad);
    second += weight * (aoaRad - best.aoaRad) ** 2;
  }
  const shiftRad = first / total;
  const variance = Math.max(0, second / total - shiftRad ** 2) + best.widthRad ** 2;
  return { aoaRad: best.aoaRad + shiftRad, sigmaRad: Math.sqrt(variance + 1e-10) };
}

function residualVariance(
  from: PatternRow,
  to: PatternRow,
  fraction: number,
  energiesDbm: ReadonlyMap<number, number>,
): number | undefined {
  let [count, sum, squares] = [0, 0, 0];
  for (const [beam, dbm] of energiesDbm) {
    const low = from.gainsDb[beam - 1] ?? null;
    const high = to.gainsDb[beam - 1] ?? null;
    if (low === null || high === null) continue;
    const residual = dbm - (low + fraction * (high - low));
    count++;
    sum += residual;
    squares += residual * residual;
  }
  return count < MIN_BEAMS ? undefined : (squares - (sum * sum) / count) / (count - 1) + 1e-6;
}
