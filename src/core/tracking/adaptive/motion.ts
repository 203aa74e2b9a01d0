/** How a user moves, in the model of model.ts, and where that is in the filter's state. */
import type { User } from '../../layout.js';
import { Gaussian } from '../../maths/gaussian.js';
import type { Place } from './fix.js';

/** Acceleration densities in m²/s³: a trolley, a walker, and a sudden turn or stop. */
export const MODES = [
  { density: 0.1, lastsS: 10 },
  { density: 1, lastsS: 10 },
  { density: 10, lastsS: 1 },
];
/** Heights change more gently. */
export const VERTICAL_SHARE = 0.25;
/** Along each horizontal axis, for a user first seen. */
const SPEED_SIGMA_M_S = 2;
/** The stated height counts as one measurement of it in this time, so that an unseen height stays near there. */
const HEIGHT_S = 2;

/** Each coordinate is followed by its velocity. Z is there only if the height is tracked. */
export const X = 0;
export const Y = 2;
export const Z = 4;

export const axesOf = ({ heightSigmaM }: User): number[] => (heightSigmaM > 0 ? [X, Y, Z] : [X, Y]);

export function firstState(user: User, { position, covariance }: Place): Gaussian {
  const axes = axesOf(user);
  const state = new Gaussian(2 * axes.length);
  const { xx, xy, yy, xz, yz, zz } = covariance;
  const rows = [
    [xx, xy, xz],
    [xy, yy, yz],
    [xz, yz, zz],
  ];
  axes.forEach((axis, i) => {
    state.mean[axis] = [position.x, position.y, position.z][i]!;
    for (let k = 0; k <= i; k++) state.add(axis, axes[k]!, rows[i]![k]!);
    state.add(axis + 1, axis + 1, (axis === Z ? VERTICAL_SHARE : 1) * SPEED_SIGMA_M_S ** 2);
  });
  return state;
}

/** Q = density · [t³/3, t²/2; t²/2, t] along each axis. */
export function move(state: Gaussian, user: User, density: number, stepS: number): void {
  for (const axis of axesOf(user)) {
    const gained = (axis === Z ? VERTICAL_SHARE : 1) * density * stepS;
    state.combine(axis, 1, axis + 1, stepS);
    state.add(axis, axis, (gained * stepS ** 2) / 3);
    state.add(axis, axis + 1, (gained * stepS) / 2);
    state.add(axis + 1, axis + 1, gained);
  }
  if (user.heightSigmaM === 0) return;
  const variance = user.heightSigmaM ** 2 * Math.max(1, HEIGHT_S / stepS);
  state.update(
    { indices: [Z], weights: [1] },
    user.heightM - state.mean[Z]!,
    state.at(Z, Z) + variance,
  );
}
