import type { Sines } from '../beams/direction.js';
import type { Pointing } from '../beams/pointing.js';
import { Reception } from '../beams/reception.js';
import type { Scan } from '../beams/scan.js';
import type { Counter, Layout } from '../layout.js';

/** t1 to t4 of a two-way exchange, in ticks, signed or not. t1 and t4 are on the station's clock. */
export type Timestamps = readonly [bigint, bigint, bigint, bigint];

/** Raw values, as a device gives them. */
export interface Measured {
  readonly scan?: Scan;
  readonly timestamps?: Timestamps;
  readonly rangeM?: number;
  readonly aoaRad?: number;
  /** Above boresight, in the station's own frame. */
  readonly elevationRad?: number;
}

/** What a meter read with the front end at one pointing. Without an energy, it had no reading. */
export interface Level {
  readonly pointing: Pointing;
  readonly energyDbm?: number;
}

/** What one station measured of one user at one time. */
export interface Reading extends Measured {
  readonly level?: Level;
  /** What its timestamps count, where that is not the station's radio: a table's may be finer. */
  readonly counter?: Counter;
  readonly station: string;
  readonly ue: string;
  readonly timeS: number;
  /** Whether the scan has every beam that was listened on. A log may leave out those that heard nothing. */
  readonly isWhole?: boolean;
}

/** A scan as it came, whether or not it gave an angle. */
export interface Hearing {
  readonly station: string;
  readonly ue: string;
  readonly scan: Scan;
  readonly reception: Reception;
}

/** A reading turned into a calibrated angle, a calibrated slant range, or both. */
export interface Observation {
  readonly station: string;
  readonly ue: string;
  readonly timeS: number;
  readonly aoaRad?: number;
  /** Known for angles worked out from energies. */
  readonly aoaSigmaRad?: number;
  readonly elevationRad?: number;
  readonly elevationSigmaRad?: number;
  readonly rangeM?: number;
  /** The error that clock drift may have caused, while its estimate is still to come. */
  readonly driftSigmaM?: number;
  /** The user's clock rate less the station's, where the range was corrected for it. */
  readonly driftPpm?: number;
  /** The strongest beam. */
  readonly beam?: number;
  readonly energyDbm?: number;
  readonly snrDb?: number;
  /** Whether the peak is so low that noise alone gives one now and then. */
  readonly mayBeNoise?: boolean;
  /** How many beams were listened on. */
  readonly beamsHeard?: number;
  /** The main lobe's widths at half power. */
  readonly lobe?: Sines;
}

/** Radios can steadily report −4500 m. Such a range is left out, not clamped. */
export function hasImplausibleRange(
  { rangeM = 0 }: Pick<Observation, 'rangeM'>,
  layout: Layout,
): boolean {
  return rangeM < 0 || rangeM > layout.tracking.max_range_m;
}
