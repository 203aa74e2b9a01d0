/** What a tracker may know of a site: its geometry and hardware. No ports, no mock world. */
import type { PatternRow } from './beams/pattern.js';
import { aoaOf, broadsideAngle, distance, type Pose, type Vec2 } from './maths/geometry.js';

export interface FrontEnd {
  readonly beams: number;
  readonly chains: number;
  readonly steering: 'switched' | 'continuous' | 'mechanical';
  readonly beamwidthRad: number;
  readonly noiseFloorDbm: number;
  readonly settleS: number;
  /** A line array senses the angle to its broadside plane, which is the azimuth only at its own height. */
  readonly senses: 'broadside' | 'azimuth';
  /** Whether the site gave `noiseFloorDbm`. Otherwise that is thermal noise, a first guess. */
  readonly floorIsStated: boolean;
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
  /** How well its pose and its delay are known: standard deviations, 0 being exact. */
  readonly positionSigmaM: number;
  readonly orientationSigmaRad: number;
  readonly rangeOffsetSigmaM: number;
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

/** The calibrated angle at which a station senses a user who stands at `position`. */
export function arrivalRad(station: Station, user: User, position: Vec2): number {
  const azimuthRad = aoaOf(station, position);
  const gapM = station.array?.senses === 'broadside' ? heightGapM(station, user) : 0;
  if (gapM === 0) return azimuthRad;
  const { aoaOffsetRad } = station;
  return (
    broadsideAngle(azimuthRad + aoaOffsetRad, distance(station.position, position), gapM) -
    aoaOffsetRad
  );
}
