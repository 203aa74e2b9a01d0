/** Tells from its sensors' disagreement that a station has been turned or moved. */
import { radians } from '../../../maths/geometry.js';
import type { Sensor } from '../model.js';
import type { Watch } from './watch.js';

/** How long they must disagree: as a rule, and where a reflection would look the same. */
const [KNOCK_S, DOUBTFUL_S] = [1, 5];
const MIN_SNAPSHOTS = 3;
/** A wall right beside a station lengthens the range but little, and turns the angle by more than this. */
const USUAL_TURN_RAD = radians(15);
/** What a knock may have done. */
const TURN_SIGMA_RAD = 0.5;
const MOVE_SIGMA_M = 0.5;

export interface Knock {
  readonly sinceS: number;
  /** Those that disagree. */
  readonly sensors: readonly Sensor[];
  /** False if the station may have stood like this from the start. */
  readonly wasSurveyed: boolean;
  /** What its angles say that it has turned by. */
  readonly turnRad: number;
  /** By how much its errors are now in doubt, in the order of model.ts. */
  readonly sigmas: readonly number[];
}

/** `watches` are those of one station. `wasSeenBefore` is whether the survey holds a sensor from before a time. */
export function knockOf(
  watches: readonly Watch[],
  timeS: number,
  wasSeenBefore: (sensor: Sensor, timeS: number) => boolean,
): Knock | undefined {
  const disagreeing = watches.filter(
    ({ steadySpell }) => (steadySpell?.snapshots ?? 0) >= MIN_SNAPSHOTS,
  );
  if (disagreeing.length === 0) return undefined;
  const residualIn = (some: readonly Watch[], kind: Sensor['kind']): number | undefined =>
    some.find(({ sensor }) => sensor.kind === kind)?.spell?.residual;
  const [turnRad = 0, rangeM] = [
    residualIn(disagreeing, 'angle'),
    residualIn(disagreeing, 'range'),
  ];

  const tiltRad = residualIn(disagreeing, 'elevation');
  const sensors = disagreeing.map(({ sensor }) => sensor);
  const sinceS = Math.min(...disagreeing.map(({ steadySpell }) => steadySpell?.sinceS ?? timeS));
  const wasSurveyed = sensors.some((sensor) => wasSeenBefore(sensor, sinceS - KNOCK_S));
  const mayBeReflection =
    (residualIn(watches, 'range') ?? 0) > 0 ||
    Math.max(Math.abs(turnRad), Math.abs(tiltRad ?? 0)) > USUAL_TURN_RAD;
  if (timeS - sinceS < (mayBeReflection ? DOUBTFUL_S : KNOCK_S)) return undefined;

  const moveM = rangeM === undefined ? 0 : MOVE_SIGMA_M;
  const sigmas = [
    moveM,
    moveM,
    TURN_SIGMA_RAD,
    Math.abs(rangeM ?? 0),
    0,
    0,
    tiltRad === undefined ? 0 : TURN_SIGMA_RAD,
  ];
  return { sinceS, sensors, wasSurveyed, turnRad, sigmas };
}
