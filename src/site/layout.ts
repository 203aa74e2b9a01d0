/** What a tracker may know of a site: its geometry and hardware. No ports, no mock world. */
import { radians, type Pose } from '../core/maths/geometry.js';
import type { PatternRow } from '../core/beams/pattern.js';
import { thermalNoiseDbm } from '../core/maths/propagation.js';
import type { Calibration, Corrections } from './calibration.js';
import type { Site, StationSettings } from './schema.js';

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

export interface Layout {
  readonly stations: readonly Station[];
  readonly users: readonly User[];
  readonly tracking: Readonly<Site['tracking']>;
}

export function layoutOf(site: Site, calibration?: Calibration): Layout {
  return {
    stations: site.stations.map((station) =>
      stationOf(station, site, calibration?.stations[station.id]),
    ),
    users: site.ues.map(({ id, height_m }, i) => ({ id, heightM: height_m, chain: i + 1 })),
    tracking: site.tracking,
  };
}

function stationOf(settings: StationSettings, site: Site, corrections: Corrections = {}): Station {
  const {
    id,
    position_m: [x, y, heightM],
    array,
    radio,
  } = settings;
  return {
    id,
    position: { x, y },
    heightM,
    orientationRad: radians(settings.orientation_deg),
    array: array && {
      beams: array.beams,
      chains:
        array.steering === 'mechanical' ? 1 : (array.rf_chains ?? Math.max(2, site.ues.length)),
      steering: array.steering,
      beamwidthRad: radians(array.beamwidth_deg ?? 180 / array.beams),
      noiseFloorDbm:
        array.noise_floor_dbm ?? thermalNoiseDbm(site.air.temperature_k, site.air.bandwidth_hz),
      settleS: array.settle_s,
      pattern: corrections.pattern?.map((row) => ({
        aoaRad: radians(row.aoa_deg),
        gainsDb: row.gains_db,
      })),
    },
    radio: radio && { tickS: radio.tick_s, bits: radio.counter_bits },
    aoaOffsetRad: radians(corrections.orientation_error_deg ?? 0),
    rangeOffsetM: corrections.range_offset_m ?? 0,
    rangeScale: corrections.range_scale ?? 1,
  };
}

export function listens(station: Station): station is Listener {
  return station.array !== undefined && station.array.steering !== 'mechanical';
}

/** A station given without z is taken to be level with its users. */
export function heightGapM(station: Station, user: User): number {
  return (station.heightM ?? user.heightM) - user.heightM;
}
