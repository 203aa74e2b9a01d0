/** Many devices round their readings, or repeat the last until they have a new one. Neither is news. */
import type { Measurement } from './model.js';

/** A reading that stands still for long is a user who does, so repeats keep some weight. */
const MAX_REPEATS = 10;

export class Repeats {
  private last = NaN;
  private count = 0;
  private seen = false;
  private leastStep = Infinity;

  /** Whether the last value was the one before it again. */
  get repeated(): boolean {
    return this.count > 0;
  }

  /** The nth copy of a value has 1/n² of the weight, and rounding to a step q wanders by at least q/√12. */
  weigh(measurement: Measurement): Measurement {
    const { value, variance, wanderUnit } = measurement;
    const step = Math.abs(value - this.last);
    this.last = value;
    this.count = step === 0 ? Math.min(MAX_REPEATS, this.count + 1) : 0;
    this.seen ||= step === 0;
    if (step > 0) this.leastStep = Math.min(this.leastStep, step);
    if (!this.seen) return measurement;
    const rounding = Number.isFinite(this.leastStep) ? this.leastStep / Math.sqrt(12) : 0;
    return {
      ...measurement,
      variance: variance * (1 + this.count) ** 2,
      wanderUnit: Math.max(wanderUnit, rounding),
    };
  }
}
