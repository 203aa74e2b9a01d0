import type { Vec2 } from '../../core/maths/geometry.js';
import { median } from '../../core/maths/statistics.js';

const FIRST_STEP_S = 1e-6;
/** A line is broken where the values are this many times further apart than usual. */
const GAP_RATIO = 5;

interface Step {
  /** Sums, each value counting by its weight. */
  timeS: number;
  value: number;
  weight: number;
  most: number;
}

/** A value against time, in steps that double as the run goes on. Every value counts, so no spike is thinned away. */
export class OverTime {
  private steps = new Map<number, Step>();
  private stepS = FIRST_STEP_S;
  private firstS?: number;

  constructor(private readonly limit: number) {}

  add(timeS: number, value: number | undefined, weight = 1): void {
    if (value === undefined) return;
    const sinceS = timeS - (this.firstS ??= timeS);
    this.merge({ timeS: weight * sinceS, value: weight * value, weight, most: value });
    while (this.steps.size > this.limit) {
      const old = this.steps;
      [this.steps, this.stepS] = [new Map<number, Step>(), 2 * this.stepS];
      for (const step of old.values()) this.merge(step);
    }
  }

  /** With `originS` as time 0. */
  points(of: 'mean' | 'most', originS = 0): (Vec2 | undefined)[] {
    const points = [...this.steps.values()]
      .map(({ timeS, value, weight, most }) => ({
        x: (this.firstS ?? 0) - originS + timeS / weight,
        y: of === 'most' ? most : value / weight,
      }))
      .sort((a, b) => a.x - b.x);
    const gapsS = points.map(({ x }, i) => x - (points[i - 1]?.x ?? x));
    const usualS = median(gapsS.slice(1));
    return points.flatMap((point, i) =>
      (gapsS[i] ?? 0) > GAP_RATIO * usualS ? [undefined, point] : [point],
    );
  }

  private merge(step: Step): void {
    const key = Math.floor(step.timeS / step.weight / this.stepS);
    const kept = this.steps.get(key);
    if (!kept) return void this.steps.set(key, step);
    kept.timeS += step.timeS;
    kept.value += step.value;
    kept.weight += step.weight;
    kept.most = Math.max(kept.most, step.most);
  }
}
