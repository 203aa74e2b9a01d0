import type { Vec2 } from '../maths/geometry.js';

/** Energy in dBm by beam, counted from 1. */
export type Scan = ReadonlyMap<number, number>;

/** t1 to t4 of a two-way exchange, in ticks, signed or not. t1 and t4 are on the station's clock. */
export type Timestamps = readonly [bigint, bigint, bigint, bigint];

/** Raw values, as a device gives them. */
export interface Measured {
  readonly scan?: Scan;
  readonly timestamps?: Timestamps;
  readonly rangeM?: number;
  readonly aoaRad?: number;
}

/** What one station measured of one user at one time. */
export interface Reading extends Measured {
  readonly station: string;
  readonly ue: string;
  readonly timeS: number;
}

/** A reading turned into a calibrated angle, a calibrated slant range, or both. */
export interface Observation {
  readonly station: string;
  readonly ue: string;
  readonly timeS: number;
  readonly aoaRad?: number;
  /** Known for angles worked out from energies. */
  readonly aoaSigmaRad?: number;
  readonly rangeM?: number;
  /** The error that clock drift may have caused, while its estimate is still to come. */
  readonly driftSigmaM?: number;
  /** The user's clock rate less the station's, where the range was corrected for it. */
  readonly driftPpm?: number;
  /** The strongest beam. */
  readonly beam?: number;
  readonly energyDbm?: number;
  readonly snrDb?: number;
}

/** Ground truth about one user. It goes to the metrics and to calibration, never to a tracker. */
export interface Truth {
  readonly position?: Vec2;
  readonly velocity?: Vec2;
  /** From tables that give it by station. */
  readonly stations?: ReadonlyMap<string, { readonly rangeM?: number; readonly aoaRad?: number }>;
}

/** Everything that a log holds for one time. */
export interface Moment {
  readonly timeS: number;
  /** The time as the log wrote it, where that was a plain number. */
  readonly timeText?: string;
  readonly readings: readonly Reading[];
  /** By user. */
  readonly truth: ReadonlyMap<string, Truth>;
}
