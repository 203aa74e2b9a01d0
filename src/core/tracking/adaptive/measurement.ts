/** One angle or one range, as a function of the user's position. */
import { aoaOf, difference, wrapAngle, type Pose, type Vec2 } from '../../maths/geometry.js';

export interface Measurement extends Pose {
  readonly kind: 'angle' | 'range';
  readonly station: string;
  readonly timeS: number;
  /** Radians, or metres of slant range. */
  readonly value: number;
  readonly variance: number;
  /** Before anything was learnt about its station. */
  readonly nominalVariance: number;
  readonly heightGapM: number;
}

/** Names one station's angles, or its ranges. */
export const sensorOf = ({ kind, station }: Measurement): string => kind + station;

export interface Linearised {
  /** Measured less predicted. */
  readonly residual: number;
  readonly gradient: Vec2;
}

/** Keeps gradients finite for a user at the station itself. */
const TINY_M2 = 1e-6;

export function linearise(measurement: Measurement, point: Vec2): Linearised {
  const { x, y } = difference(point, measurement.position);
  const groundM2 = x * x + y * y + TINY_M2;
  if (measurement.kind === 'angle') {
    const residual = wrapAngle(measurement.value - aoaOf(measurement, point));
    return { residual, gradient: { x: y / groundM2, y: -x / groundM2 } };
  }
  const rangeM = Math.sqrt(groundM2 + measurement.heightGapM ** 2);
  return { residual: measurement.value - rangeM, gradient: { x: x / rangeM, y: y / rangeM } };
}
