/** What the survey has learnt, as the API shows it. */
import type { Slot } from '../../analysis/metrics/score.js';
import { degrees } from '../../core/maths/geometry.js';
import type { Learnt, SurveyResult } from '../../core/tracking/tracker.js';
import type { State, Survey } from './page/state.js';

const inDegrees = (learnt?: Learnt): Learnt | undefined =>
  learnt && { value: degrees(learnt.value), sigma: degrees(learnt.sigma) };

/** Notes which events tell this slot's findings. Later, the figures in their words will have changed. */
export function noteFindings(events: State['events'], slot: Slot): void {
  if (slot.events.length === 0) return;
  for (const { kind, message } of slot.survey?.findings ?? [])
    for (const event of events) if (event.message.startsWith(message)) event.finding = kind;
}

export function describeSurvey({ stations, findings }: SurveyResult): Survey {
  return {
    stations: [...stations].map(([station, learnt]) => {
      const { positionErrorM: moved, gainError: gain } = learnt;
      return {
        station,
        position_error_m: moved && { value: [moved.value.x, moved.value.y], sigma: moved.sigma },
        orientation_error_deg: inDegrees(learnt.orientationErrorRad),
        range_offset_m: learnt.rangeOffsetM,
        height_error_m: learnt.heightErrorM,
        tilt_error_deg: inDegrees(learnt.tiltErrorRad),
        aoa_scale: gain && { value: 1 + gain.value, sigma: gain.sigma },
      };
    }),
    findings: findings.map(({ kind, station, message }) => ({ kind, station, message })),
  };
}
