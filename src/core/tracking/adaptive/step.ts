import { ownFix } from './first-fix.js';
import type { Measurement } from './measurement.js';
import type { MotionFilter } from './motion-filter.js';
import { broughtForward } from './sensors.js';
import { solve, type Solution } from './solve.js';

/** One update of a filter, outliers left out. */
export interface Step {
  /** All that were offered, brought forward to the filter's time. */
  readonly measurements: readonly Measurement[];
  readonly solution: Solution;
  readonly filter: MotionFilter;
}

export function step(predicted: MotionFilter, measured: readonly Measurement[]): Step {
  const { timeS, belief } = predicted;
  const measurements = measured.map((measurement) => broughtForward(measurement, timeS, belief));
  const solution = solve(belief, measurements, ownFix(measurements));
  const filter = solution.used.length ? predicted.update(solution.evidence) : predicted;
  return { measurements, solution, filter };
}
