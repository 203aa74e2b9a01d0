/** The stations' corrections from a log with no truth: what `adaptive` learns of them by tracking it. */
import type { Layout, Station } from '../../core/layout.js';
import { degrees } from '../../core/maths/geometry.js';
import { adaptive } from '../../core/tracking/adaptive/adaptive.js';
import type { SurveyedStation, SurveyResult } from '../../core/tracking/tracker.js';
import type { Moment } from '../../logs/moment.js';
import { NO_ORDERS } from '../../loop/command.js';
import { inStep } from '../../loop/in-step.js';
import { pipeline } from '../../loop/pipeline.js';
import type { Corrections } from '../../site/calibration.js';
import { places } from './fit.js';

export async function surveyLog(
  layout: Layout,
  batches: AsyncIterable<readonly Moment[]>,
  onProgress?: () => void,
): Promise<SurveyResult | undefined> {
  const step = inStep(pipeline(layout, adaptive));
  let [slot, survey] = [0, undefined as SurveyResult | undefined];
  for await (const moments of batches) {
    for (const { timeS, readings } of moments)
      ({ survey } = step({ slot: slot++, timeS, readings, orders: NO_ORDERS }));
    onProgress?.();
  }
  return survey;
}

/**
 * With the doubt that is left, so that the next run goes on from there. Most of a pose's doubt is a shift or
 * turn of the whole site. A file's sigmas count as independent, so they are widened by √stations, or the next
 * run would average that doubt away.
 */
export function correctionsOf(
  {
    positionErrorM: moved,
    orientationErrorRad: turn,
    rangeOffsetM: delay,
    heightErrorM,
    tiltErrorRad,
    gainError,
  }: SurveyedStation,
  station: Station,
  stations: number,
): Corrections {
  const widened = (sigma: number, stated: number): number =>
    Math.max(sigma, Math.min(stated, sigma * Math.sqrt(stations)));
  return {
    ...(moved && {
      position_error_m: [places(moved.value.x, 4), places(moved.value.y, 4)],
      position_sigma_m: places(widened(moved.sigma, station.positionSigmaM), 4),
    }),
    ...(turn && {
      orientation_error_deg: places(degrees(turn.value), 3),
      orientation_sigma_deg: places(degrees(widened(turn.sigma, station.orientationSigmaRad)), 3),
    }),
    ...(gainError && { aoa_scale: places(1 + gainError.value, 4) }),
    ...(heightErrorM &&
      station.heightM !== undefined && { height_error_m: places(heightErrorM.value, 4) }),
    ...(tiltErrorRad && { tilt_error_deg: places(degrees(tiltErrorRad.value), 3) }),
    ...(delay && {
      range_offset_m: places(delay.value, 4),
      range_offset_sigma_m: places(delay.sigma, 4),
    }),
  };
}
