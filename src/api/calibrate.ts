import { fitAngles } from '../analysis/calibration/angles.js';
import type { Fit } from '../analysis/calibration/fit.js';
import { fitRanges } from '../analysis/calibration/ranges.js';
import { Samples } from '../analysis/calibration/samples.js';
import { BeamlockError } from '../core/errors.js';
import type { Calibration } from '../site/calibration.js';
import { layoutOf } from '../site/layout.js';
import type { Log } from './log.js';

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
