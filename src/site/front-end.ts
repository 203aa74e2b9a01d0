/** From a station's `array` and its calibration to the front end that trackers see. */
import type { Direction } from '../core/beams/direction.js';
import type { FrontEnd } from '../core/layout.js';
import { radians } from '../core/maths/geometry.js';
import { LIGHT_M_S, thermalNoiseDbm } from '../core/maths/propagation.js';
import { median } from '../core/maths/statistics.js';
import type { Corrections } from './calibration.js';
import type { CodebookSettings } from './fields.js';
import type { Site, StationSettings } from './schema.js';

type ArraySettings = NonNullable<StationSettings['array']>;

export function frontEndOf(
  array: ArraySettings,
  metered: boolean,
  { ues, air }: Site,
  { pattern, pattern_fit }: Corrections,
): FrontEnd {
  const { beams, rows = 1, codebook, steering } = array;
  const anglesDeg = codebook && anglesOf(codebook, beams);
  // A horn turns in azimuth, and a pattern without a fit is one of the true azimuth.
  const inAzimuth = steering === 'mechanical' || (pattern && !pattern_fit);
  return {
    beams,
    rows,
    directions: anglesDeg && directionsOf(anglesDeg, codebook.elevations_deg),
    chains: steering === 'mechanical' ? 1 : (array.rf_chains ?? Math.max(2, ues.length)),
    steering,
    beamwidthRad: radians(
      array.beamwidth_deg ??
        (anglesDeg ? usualStep(anglesDeg, codebook.elevations_deg) : (180 * rows) / beams),
    ),
    measures: steering !== 'mechanical' && !metered && array.driver !== 'text',
    metered,
    travelRad: travelOf(array.options),
    wavelengthM: LIGHT_M_S / air.frequency_hz,
    noiseFloorDbm: array.noise_floor_dbm ?? thermalNoiseDbm(air.temperature_k, air.bandwidth_hz),
    floorIsStated: array.noise_floor_dbm !== undefined,
    settleS: array.settle_s,
    senses: inAzimuth ? 'azimuth' : (array.senses ?? 'broadside'),
    pattern: pattern?.map((row) => ({ aoaRad: radians(row.aoa_deg), gainsDb: row.gains_db })),
    patternFit: pattern_fit && {
      floorsDbm: pattern_fit.floors_dbm,
      sensitivityDbm: pattern_fit.sensitivity_dbm,
      levelDbm: pattern_fit.level_dbm,
      levelSigmaDb: pattern_fit.level_sigma_db,
      depthDb: pattern_fit.depth_db,
      scatterDb: pattern_fit.scatter_db,
      temperature: pattern_fit.temperature,
      sigmaRad: radians(pattern_fit.angle_sigma_deg),
    },
  };
}

/** The driver checks its options, and says what is wrong with them. */
export function travelOf({ min_deg, max_deg }: ArraySettings['options']): [number, number] {
  return [
    radians(typeof min_deg === 'number' ? min_deg : -90),
    radians(typeof max_deg === 'number' ? max_deg : 90),
  ];
}

function anglesOf(
  { from_deg = 0, to_deg = 0, angles_deg }: CodebookSettings,
  beams: number,
): readonly number[] {
  return (
    angles_deg ??
    Array.from({ length: beams }, (_, i) => from_deg + ((to_deg - from_deg) * i) / (beams - 1))
  );
}

/** Vendors give azimuth and elevation. A planar array senses the angle to its broadside plane. */
function directionsOf(
  anglesDeg: readonly number[],
  elevationsDeg?: readonly number[],
): Direction[] {
  // Beams that all have one elevation tell nothing of it.
  const isFlat = new Set(elevationsDeg).size < 2;
  return anglesDeg.map(radians).map((azimuthRad, i) => {
    const elevationRad = radians(elevationsDeg?.[i] ?? 0);
    const aoaRad = Math.asin(Math.cos(elevationRad) * Math.sin(azimuthRad));
    return isFlat ? { aoaRad } : { aoaRad, elevationRad };
  });
}

/** The median angle from a beam to its nearest neighbour. */
function usualStep(anglesDeg: readonly number[], elevationsDeg: readonly number[] = []): number {
  const apart = (i: number, k: number): number =>
    Math.hypot(anglesDeg[i]! - anglesDeg[k]!, (elevationsDeg[i] ?? 0) - (elevationsDeg[k] ?? 0)) ||
    Infinity;
  return median(
    anglesDeg.map((_, i) => anglesDeg.reduce((least, _, k) => Math.min(least, apart(i, k)), 180)),
  );
}
