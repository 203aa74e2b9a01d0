/** The calibration file, version 1: what each station's measurements need correcting by. */
import { z } from 'zod';
import { BeamlockError } from '../core/errors.js';
import { formatVersion, metres, name, nonNegative, point, positive } from './fields.js';
import { readText } from './input/text.js';
import { parseYaml } from './input/yaml.js';
import type { Site } from './schema.js';

const patternRow = z.strictObject({
  aoa_deg: z.number().min(-180).max(180),
  /** One for each beam; null where the beam was never heard. */
  gains_db: z.array(z.number().nullable()),
});

/** How scans compare with a pattern. See docs/logs.md. */
const patternFit = z.strictObject({
  floors_dbm: z.array(z.number()).optional(),
  sensitivity_dbm: z.number().optional(),
  level_dbm: z.number(),
  level_sigma_db: positive,
  depth_db: nonNegative,
  scatter_db: positive,
  temperature: positive,
  angle_sigma_deg: nonNegative,
});

const corrections = z.strictObject({
  /** measured = range_scale · true + range_offset_m */
  range_offset_m: metres.optional(),
  range_scale: positive.optional(),
  /** True orientation less the site's, which is also measured angle less true angle. */
  orientation_error_deg: z.number().optional(),
  /** For a device's own angles: measured = aoa_scale · (true + orientation_error_deg) */
  aoa_scale: positive.optional(),
  /** True tilt less the site's, and true z less the site's. */
  tilt_error_deg: z.number().optional(),
  height_error_m: metres.optional(),
  /** True position less the site's. */
  position_error_m: point.optional(),
  /** What doubt is left after these corrections. They replace the site's. */
  position_sigma_m: nonNegative.optional(),
  orientation_sigma_deg: nonNegative.optional(),
  range_offset_sigma_m: nonNegative.optional(),
  pattern: z
    .array(patternRow)
    .min(2)
    .refine(
      (rows) => rows.every((row, i) => row.aoa_deg > (rows[i - 1]?.aoa_deg ?? -Infinity)),
      'list the rows by rising aoa_deg',
    )
    .optional(),
  pattern_fit: patternFit.optional(),
});

export const calibrationSchema = z.strictObject({
  version: formatVersion('calibration'),
  stations: z.record(name, corrections),
});

export type Calibration = z.output<typeof calibrationSchema>;
export type Corrections = z.output<typeof corrections>;

export function loadCalibration(path: string, site: Site): Calibration {
  const calibration = parseYaml(readText(path, 'BAD_FILE'), path, calibrationSchema, 'BAD_FILE');
  for (const [id, { pattern = [], pattern_fit }] of Object.entries(calibration.stations)) {
    const station = site.stations.find((candidate) => candidate.id === id);
    if (!station) {
      throw new BeamlockError(
        'BAD_FILE',
        `${path}: the site has no station "${id}"; use the calibration made for this site`,
      );
    }
    const beams = station.array?.beams ?? 0;
    if ((pattern_fit?.floors_dbm?.length ?? beams) !== beams)
      throw new BeamlockError(
        'BAD_FILE',
        `${path}: floors_dbm of ${id} needs ${beams} values, one for each beam in the site`,
      );
    if (
      pattern.length > 0 &&
      ((station.array?.rows ?? 1) > 1 || station.array?.codebook?.elevations_deg)
    )
      throw new BeamlockError(
        'BAD_FILE',
        `${path}: a pattern has one angle, and the array of ${id} is planar; use the calibration made for this site`,
      );
    if (pattern.some((row) => row.gains_db.length !== beams)) {
      throw new BeamlockError(
        'BAD_FILE',
        `${path}: each pattern row of ${id} needs ${beams} gains, one for each beam in the site`,
      );
    }
  }
  return calibration;
}
