import { correctionsOf, surveyLog } from '../analysis/calibration/by-survey.js';
import { fitStation, type StationFits } from '../analysis/calibration/by-truth.js';
import { calibrationText } from '../analysis/calibration/file.js';
import { Samples } from '../analysis/calibration/samples.js';
import { whyNotCalibrated } from '../analysis/calibration/why-not.js';
import { BeamlockError } from '../core/errors.js';
import { median, Moments } from '../core/maths/statistics.js';
import type { SurveyResult } from '../core/tracking/tracker.js';
import { requireNewFile, writeWhole } from '../outputs/files/folder.js';
import type { Calibration } from '../site/calibration.js';
import { layoutOf } from '../site/layout.js';
import { openLog, type Log, type LogOptions, type LogPaths } from './log.js';

export interface Calibrated {
  readonly calibration: Calibration;
  /** From a log with truth. */
  readonly fits: readonly StationFits[];
  /** From one without. */
  readonly survey?: SurveyResult;
}

/** Learns each station's corrections from a log's truth, or else from the stations' agreement with each other. */
export async function calibrate(log: Log, onProgress?: () => void): Promise<Calibrated> {
  const layout = layoutOf(log.site);
  const samples = new Samples(layout);
  for await (const moments of log.moments()) {
    for (const moment of moments) samples.add(moment);
    onProgress?.();
  }
  const { misreading } = log.remarks();
  if (misreading) throw new BeamlockError('BAD_FILE', misreading);
  const fits = samples.all.map(fitStation);
  const fitted = fits.filter(({ range, angle }) => range.after ?? angle.after);
  if (fitted.length > 0) {
    const stations = fitted.map(
      ({ station, position, range, angle, elevation }) =>
        [
          station,
          {
            ...position?.corrections,
            ...range.corrections,
            ...angle.corrections,
            ...elevation?.corrections,
          },
        ] as const,
    );
    return { calibration: { version: 1, stations: Object.fromEntries(stations) }, fits };
  }

  const survey = await surveyLog(layout, log.moments(), onProgress);
  const stations = layout.stations
    .map(
      (station) =>
        [
          station.id,
          correctionsOf(survey?.stations.get(station.id) ?? {}, station, layout.stations.length),
        ] as const,
    )
    .filter(([, corrections]) => Object.keys(corrections).length > 0);
  if (stations.length > 0)
    return {
      calibration: { version: 1, stations: Object.fromEntries(stations) },
      fits: [],
      survey,
    };

  const lines = [whyNotCalibrated(samples.counts, fits, survey), ...log.remarks().list()];
  throw new BeamlockError('BAD_FILE', `${log.name}: ${lines.join('\n')}`);
}

/** Writes the calibration file. `remarks` are on the log, such as the lines that could not be used. */
export async function calibrateFile(
  paths: LogPaths,
  options: LogOptions & { out: string; onProgress?: (progress: number) => void },
): Promise<Calibrated & { remarks: string[]; unsurveyed: string[] }> {
  requireNewFile(options.out);
  const log = await openLog(paths, { ...options, rereads: true });
  const calibrated = await calibrate(log, () => options.onProgress?.(log.progress()));
  const { calibration, survey } = calibrated;
  writeWhole(options.out, calibrationText(calibration));
  const unsurveyed = log.site.stations
    .map(({ id }) => id)
    .filter((id) => survey && !calibration.stations[id]);
  return { ...calibrated, unsurveyed, remarks: log.remarks().list() };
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
