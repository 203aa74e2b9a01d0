/** What `GET /api/state` gives. See docs/api.md. */

export type Pair = readonly [x: number, y: number];

export interface StationState {
  station: string;
  state: string;
  pilots: number;
  pointing_deg?: number;
  aoa_deg?: number;
  elevation_deg?: number;
  tracked_aoa_deg?: number;
  /** What its meter has read in this slot: degrees and dBm. */
  levels?: Pair[];
  range_m?: number;
  fix_m?: Pair;
  snr_db?: number;
  deafness_pct?: number;
  energies_dbm?: Record<number, number>;
}

export interface UserState {
  ue: string;
  serving?: string;
  position_m?: Pair;
  /** Where the height is tracked. */
  z_m?: number;
  /** One sigma; the major axis's angle is anticlockwise from +x. */
  ellipse?: { major_m: number; minor_m: number; angle_deg: number };
  true_position_m?: Pair;
  true_z_m?: number;
  error_m?: number;
  stations: StationState[];
}

export interface SiteStation {
  id: string;
  position_m: Pair;
  orientation_deg: number;
  beams?: number;
  /** Of a planar lens. */
  rows?: number;
  metered?: boolean;
  noise_floor_dbm?: number;
}

export interface SlotState {
  slot?: number;
  time_s?: number;
  latency_ms?: number;
  users: UserState[];
  links: {
    device: string;
    up: boolean;
    problem?: string;
    timeouts: number;
    bad_lines: number;
    disconnects: number;
  }[];
}

export interface State extends SlotState {
  version: 1;
  run: string;
  tracker: string;
  mode: 'devices' | 'mocks' | 'replay';
  paused: boolean;
  site: {
    stations: SiteStation[];
    obstacles_m: Pair[][];
    tracks_height: boolean;
    angle_only: boolean;
  };
  figures: {
    aligned_pct?: number;
    strongest_pct?: number;
    success_pct?: number;
    deafness_pct?: number;
    position_rmse_m?: number;
    missed_slots: number;
  };
  recording: 'off' | 'on' | 'failed';
  influx?: { state: string; waiting: number; dropped: number };
  replay?: { start_s: number; end_s: number; speed: number };
  events: { time_s: number; kind: string; trouble: boolean; message: string }[];
}
