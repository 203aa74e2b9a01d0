import { fitAngles } from '../analysis/calibration/angles.js';
import { calibrationText } from '../analysis/calibration/file.js';
import type { Fit } from '../analysis/calibration/fit.js';
import { fitRanges } from '../analysis/calibration/ranges.js';
import { Samples } from '../analysis/calibration/samples.js';
import { BeamlockError } from '../core/errors.js';
import { median, Moments } from '../core/maths/statistics.js';
import { requireNewFile, writeWhole } from '../outputs/files/folder.js';
import type { Calibration } from '../site/calibration.js';
import { describeSkipped } from '../site/input/line-reader.js';
import { layoutOf } from '../site/layout.js';
import { openLog, type Log, type LogOptions } from './log.js';

export interface StationFits {
  readonly station: string;
  readonly range: Fit;
  readonly angle: Fit;
}

/** Learns each station's corrections from a log with truth. */
export async function calibrate(
  log: Log,
  onProgress?: () => void,
): Promise<{ calibration: Calibration; fits: StationFits[] }> {
  const samples = new Samples(layoutOf(log.site));
  for await (const moments of log.moments()) {
    for (const moment of moments) samples.add(moment);
    onProgress?.();
  }
  const fits = [...samples.stations.values()].map(({ station, ranges, angles }) => ({
    station: station.id,
    range: fitRanges(ranges.items),
    angle: fitAngles(station, angles.items),
  }));
  const fitted = fits.filter(({ range, angle }) => range.after ?? angle.after);
  if (fitted.length === 0) {
    throw new BeamlockError(
      'BAD_FILE',
      `${log.reader.path}: too few measurements have truth; a table needs true_x_m and true_y_m, true_range_m or true_aoa_deg, and a run needs a truth device`,
    );
  }
  const stations = Object.fromEntries(
    fitted.map(({ station, range, angle }) => [
      station,
      { ...range.corrections, ...angle.corrections },
    ]),
  );
  return { calibration: { version: 1, stations }, fits };
}

/** Writes the calibration file. `skipped` describes the lines that could not be used. */
export async function calibrateFile(
  path: string,
  options: LogOptions & { out: string; onProgress?: (progress: number) => void },
): Promise<{ fits: StationFits[]; skipped: string[] }> {
  requireNewFile(options.out);
  const log = await openLog(path, options);
  const { calibration, fits } = await calibrate(log, () =>
    options.onProgress?.(log.reader.progress),
  );
  writeWhole(options.out, calibrationText(calibration));
  return { fits, skipped: describeSkipped(log.reader.skipped) };
}

export interface ErrorSize {
  readonly rms: number;
  readonly median: number;
}

export function errorSize(errors: readonly number[]): ErrorSize {
  const moments = new Moments();
  for (const error of errors) moments.add(error);
  return { rms: moments.rms ?? NaN, median: median(errors.map(Math.abs)) };
}
