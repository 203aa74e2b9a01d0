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

const corrections = z.strictObject({
  /** measured = range_scale · true + range_offset_m */
  range_offset_m: metres.optional(),
  range_scale: positive.optional(),
  /** True orientation less the site's, which is also measured angle less true angle. */
  orientation_error_deg: z.number().optional(),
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
});

export const calibrationSchema = z.strictObject({
  version: formatVersion('calibration'),
  stations: z.record(name, corrections),
});

export type Calibration = z.output<typeof calibrationSchema>;
export type Corrections = z.output<typeof corrections>;

export function loadCalibration(path: string, site: Site): Calibration {
  const calibration = parseYaml(readText(path, 'BAD_FILE'), path, calibrationSchema, 'BAD_FILE');
  for (const [id, { pattern = [] }] of Object.entries(calibration.stations)) {
    const station = site.stations.find((candidate) => candidate.id === id);
    if (!station) {
      throw new BeamlockError(
        'BAD_FILE',
        `${path}: the site has no station "${id}"; use the calibration made for this site`,
      );
    }
    const beams = station.array?.beams ?? 0;
    if (pattern.some((row) => row.gains_db.length !== beams)) {
      throw new BeamlockError(
        'BAD_FILE',
        `${path}: each pattern row of ${id} needs ${beams} gains, one for each beam in the site`,
      );
    }
  }
  return calibration;
}
