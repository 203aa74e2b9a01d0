import type { Corrections } from '../../site/calibration.js';

export interface Fit {
  readonly corrections: Corrections;
  /** Errors in metres or degrees. Absent where nothing was fitted. */
  readonly before?: readonly number[];
  readonly after?: readonly number[];
  /** How the error was found, and what was left out and why. */
  readonly remarks?: readonly string[];
  /** What the data does not determine. */
  readonly caveat?: string;
}

export const MIN_SAMPLES = 5;

export const places = (value: number, decimals: number): number => Number(value.toFixed(decimals));
