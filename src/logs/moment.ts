import type { Reading } from '../core/observations/observation.js';
import type { Truth } from '../devices/truth.js';

/** Everything that a log holds for one time. */
export interface Moment {
  readonly timeS: number;
  /** The time as the log wrote it, where that was a plain number. */
  readonly timeText?: string;
  readonly readings: readonly Reading[];
  /** By user. */
  readonly truth: ReadonlyMap<string, Truth>;
}
