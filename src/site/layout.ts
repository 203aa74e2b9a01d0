/** From a site and its calibration to the layout that trackers see. */
import type { Layout, Station } from '../core/layout.js';
import { radians } from '../core/maths/geometry.js';
import { thermalNoiseDbm } from '../core/maths/propagation.js';
import type { Calibration, Corrections } from './calibration.js';
import type { Site, StationSettings } from './schema.js';

/** How well a correction is taken to be known, where its file does not say. */
const CALIBRATED = {
  position_sigma_m: 0.02,
  orientation_sigma_deg: 0.3,
  range_offset_sigma_m: 0.03,
};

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
  const [dx, dy] = corrections.position_error_m ?? [0, 0];
  const sigma = (key: keyof typeof CALIBRATED, correction: unknown): number =>
    corrections[key] ??
    Math.min(settings[key], correction === undefined ? Infinity : CALIBRATED[key]);
  const turned = corrections.orientation_error_deg ?? corrections.pattern;
  return {
    id,
    position: { x: x + dx, y: y + dy },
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
      // A horn turns in azimuth, and a pattern is learnt against the true azimuth.
      senses:
        array.steering === 'mechanical' || corrections.pattern
          ? 'azimuth'
          : (array.senses ?? 'broadside'),
      floorIsStated: array.noise_floor_dbm !== undefined,
      pattern: corrections.pattern?.map((row) => ({
        aoaRad: radians(row.aoa_deg),
        gainsDb: row.gains_db,
      })),
    },
    radio: radio && { tickS: radio.tick_s, bits: radio.counter_bits },
    aoaOffsetRad: radians(corrections.orientation_error_deg ?? 0),
    rangeOffsetM: corrections.range_offset_m ?? 0,
    rangeScale: corrections.range_scale ?? 1,
    positionSigmaM: sigma('position_sigma_m', corrections.position_error_m),
    orientationSigmaRad: radians(sigma('orientation_sigma_deg', turned)),
    rangeOffsetSigmaM: sigma('range_offset_sigma_m', corrections.range_offset_m),
  };
}
