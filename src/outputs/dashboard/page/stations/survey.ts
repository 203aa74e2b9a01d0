/** What the survey has learnt of one station, in words. */
import type { Fact } from '../dom.js';
import { fixed, NONE, signed } from '../format.js';
import type { Learnt, StationSurvey, Survey } from '../state.js';

export const learntOf = (survey: Survey | undefined, id: string): Partial<StationSurvey> =>
  survey?.stations.find(({ station }) => station === id) ?? {};

const isInDoubt = (survey: Survey | undefined, id: string): boolean =>
  survey?.findings.some(({ kind, station = id }) => kind === 'fault' && station === id) ?? false;

export function surveyInBrief(survey: Survey | undefined, id: string): string {
  if (isInDoubt(survey, id)) return 'in doubt';
  const { orientation_error_deg: turn, range_offset_m: delay } = learntOf(survey, id);
  const figures = [turn && `${signed(turn.value, 1)}°`, delay && `${signed(delay.value, 2)} m`];
  const told = figures.filter((figure) => figure && /[1-9]/.test(figure)).join(' ');
  if (told) return told;
  const values = surveyFacts(survey, id).map(([, value]) => value.split('±')[0]);
  if (values.length === 0) return NONE;
  return /[1-9]/.test(values.join()) ? 'see details' : 'no error seen';
}

/** No doubt is shown as none. */
function doubt(sigma: number, decimals: number): string {
  return `± ${fixed(Math.max(sigma, 10 ** -decimals), decimals)}`;
}

export function surveyFacts(survey: Survey | undefined, id: string): Fact[] {
  const learnt = learntOf(survey, id);
  const { position_error_m: moved, aoa_scale: scale } = learnt;
  const fact = (
    name: string,
    figure: Learnt | undefined,
    decimals: number,
    unit: string,
  ): Fact | undefined =>
    figure && [name, `${signed(figure.value, decimals)} ${doubt(figure.sigma, decimals)}${unit}`];
  const facts: (Fact | undefined)[] = [
    fact('Turned anticlockwise', learnt.orientation_error_deg, 1, '°'),
    fact('Tilted up', learnt.tilt_error_deg, 1, '°'),
    fact('Ranges too long', learnt.range_offset_m, 2, ' m'),
    moved && [
      'Moved in x, y',
      `${moved.value.map((value) => signed(value, 2)).join(', ')} ${doubt(moved.sigma, 2)} m`,
    ],
    fact('Raised', learnt.height_error_m, 2, ' m'),
    scale && ['Angles scaled', `${fixed(scale.value, 2)} ${doubt(scale.sigma, 2)}`],
  ];
  return facts.filter((each) => each !== undefined);
}

/** What must be said beside the figures, or in place of them. */
export function surveyRemark(survey: Survey | undefined, id: string): string {
  if (!survey) return 'This tracker makes no survey.';
  if (isInDoubt(survey, id)) return 'In doubt, because of a fault.';
  return surveyFacts(survey, id).length ? '' : 'Nothing learnt: the pose stands as stated.';
}
