/** What a tracker may know of a site: its geometry and hardware. No ports, no mock world. */
import type { PatternRow } from './beams/pattern.js';
import type { Pose } from './maths/geometry.js';

export interface FrontEnd {
  readonly beams: number;
  readonly chains: number;
  readonly steering: 'switched' | 'continuous' | 'mechanical';
  readonly beamwidthRad: number;
  readonly noiseFloorDbm: number;
  readonly settleS: number;
  /** Measured gains, in place of the ideal lens's. */
  readonly pattern?: readonly PatternRow[];
}

export interface Counter {
  readonly tickS: number;
  readonly bits: number;
}

export interface Station extends Pose {
  readonly id: string;
  readonly heightM?: number;
  readonly array?: FrontEnd;
  readonly radio?: Counter;
  /** From calibration: measured angle = true + offset; measured range = scale · true + offset. */
  readonly aoaOffsetRad: number;
  readonly rangeOffsetM: number;
  readonly rangeScale: number;
}

/** A station whose front end can listen for pilots. */
export interface Listener extends Station {
  readonly array: FrontEnd;
}

export interface User {
  readonly id: string;
  readonly heightM: number;
  /** The RF chain that follows this user at every station, from 1. */
  readonly chain: number;
}

/** The `tracking` section of the site file. */
export interface TrackingSettings {
  readonly support_beams: number;
  readonly detect_snr_db: number;
  readonly max_range_m: number;
  readonly coast_s: number;
  readonly handover_margin_db: number;
  readonly handover_dwell_s: number;
  readonly record_beams: number;
}

export interface Layout {
  readonly stations: readonly Station[];
  readonly users: readonly User[];
  readonly tracking: TrackingSettings;
}

export function listens(station: Station): station is Listener {
  return station.array !== undefined && station.array.steering !== 'mechanical';
}

/** A station given without z is taken to be level with its users. */
export function heightGapM(station: Station, user: User): number {
  return (station.heightM ?? user.heightM) - user.heightM;
}
