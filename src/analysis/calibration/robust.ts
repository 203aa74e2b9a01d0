/** Fits that outliers cannot pull far. */
import { median, spread, TUKEY_SIGMAS } from '../../core/maths/statistics.js';

export type Point = readonly [x: number, y: number];

export interface Line {
  readonly offset: number;
  readonly slope: number;
}

const ITERATIONS = 15;

/** y = offset + slope · x by reweighted least squares, or with `level` just the offset. */
export function fitLine(points: readonly Point[], level: boolean): Line {
  let line = { offset: median(points.map(([, y]) => y)), slope: 0 };
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const residuals = points.map(([x, y]) => y - line.offset - line.slope * x);
    const limit = TUKEY_SIGMAS * spread(residuals) + 1e-12;
    let [total, sumX, sumY, sumXX, sumXY] = [0, 0, 0, 0, 0];
    points.forEach(([x, y], i) => {
      const weight = Math.max(0, 1 - ((residuals[i] ?? 0) / limit) ** 2) ** 2;
      total += weight;
      sumX += weight * x;
      sumY += weight * y;
      sumXX += weight * x * x;
      sumXY += weight * x * y;
    });
    const varianceX = sumXX / total - (sumX / total) ** 2;
    const slope =
      level || varianceX < 1e-9 ? 0 : (sumXY / total - (sumX * sumY) / total ** 2) / varianceX;
    line = { offset: (sumY - slope * sumX) / total, slope };
  }
  return line;
}
