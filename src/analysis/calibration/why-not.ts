/** Why a log gave no calibration: only what its own counts show. */
import type { SurveyResult } from '../../core/tracking/tracker.js';
import type { StationFits } from './by-truth.js';
import { MIN_SAMPLES } from './fit.js';
import type { Counts } from './samples.js';

export function whyNotCalibrated(
  { readings, withTruth, implausibleRanges, sweepsWithoutAngle }: Counts,
  fits: readonly StationFits[],
  survey?: SurveyResult,
): string {
  const causes = [
    implausibleRanges > 0 &&
      `${implausibleRanges} ranges with truth are beyond tracking.max_range_m`,
    sweepsWithoutAngle > 0 &&
      `${sweepsWithoutAngle} sweeps with truth gave no angle, since no beam stood out from the noise (if the site states array.noise_floor_dbm or tracking.detect_snr_db, check those)`,
    ...fits.flatMap(({ station, angle: { before = [], remarks = [], caveat } }) =>
      // With enough angles, the caveat says what was wrong with them.
      [
        ...remarks,
        ...(caveat && before.length >= MIN_SAMPLES ? [`cannot determine ${caveat}`] : []),
      ].map((remark) => `${station}: ${remark}`),
    ),
  ].filter((cause) => cause !== false);
  if (causes.length > 0) return `nothing could be calibrated; ${causes.join('; ')}`;

  const truth =
    withTruth === 0
      ? 'no measurement has truth (a table needs true_x_m and true_y_m, true_range_m or true_aoa_deg, and a run needs a truth device)'
      : `${withTruth} of ${readings} readings have truth, but no station has ${MIN_SAMPLES} ranges with a true range or position, or as many angles with a true angle or position`;
  const faults = (survey?.findings ?? []).map(({ message }) => message).join('; ');
  const why =
    faults ||
    'that takes three or more angles and ranges of one user at a time, from stations whose sigmas are not 0';
  return `${truth}, and the stations cannot be surveyed without it: ${why}`;
}
