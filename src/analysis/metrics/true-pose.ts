/**
 * An array's real pose, from the truth and the array's own angles. On hardware nothing else tells it, and
 * with a protractor's 3° a well-aimed beam would seem to miss. No tracker has any part in this.
 */
import { arrivalRad, type Listener, type User } from '../../core/layout.js';
import { wrapAngle, type Vec2 } from '../../core/maths/geometry.js';

/** A strongest beam errs by up to half a beam, and a real array adds to that. */
const SIGMA_BEAMS = 0.4;
/** An angle between beams is better, but no real array's is better than this. */
const LEAST_SIGMA_BEAMS = 0.15;
const GATE = 4 ** 2;
/** The site's pose stands until the evidence against it is this much: 1 in 1000 by chance. */
const SIGNIFICANT = 16;

type Triple = [x: number, y: number, turn: number];
const dot = (a: Triple, b: Triple): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export class TruePose {
  /** The station as it is now believed to stand. */
  station: Listener;
  /** A Kalman filter over the errors of x, y and orientation. */
  private errors: Triple = [0, 0, 0];
  private covariance: Triple[];
  /** Twice the log likelihood of that filter, over that of the site's pose. */
  private evidence = 0;
  private lastRad = Infinity;

  constructor(private readonly stated: Listener) {
    const { positionSigmaM, orientationSigmaRad } = (this.station = stated);
    this.covariance = [
      [positionSigmaM ** 2, 0, 0],
      [0, positionSigmaM ** 2, 0],
      [0, 0, orientationSigmaRad ** 2],
    ];
  }

  /** `sigmaRad` is absent for an angle that is only that of the strongest beam. */
  add(user: User, position: Vec2, measuredRad: number, sigmaRad?: number): void {
    const { stated } = this;
    const expectedRad = arrivalRad(stated, user, position);
    const beamRad = 2 / stated.array.beams / Math.max(0.1, Math.cos(expectedRad));
    // Errors repeat at the same angle, so it takes a tenth of a beam to count again.
    if (Math.abs(expectedRad - this.lastRad) < beamRad / 10) return;
    this.lastRad = expectedRad;

    const slope = (step: Triple): number =>
      (arrivalRad(this.moved(step), user, position) - expectedRad) / 1e-6;
    const gradient: Triple = [slope([1e-6, 0, 0]), slope([0, 1e-6, 0]), slope([0, 0, 1e-6])];
    const cross = this.covariance.map((row) => dot(row, gradient)) as Triple;
    const noise = Math.max(sigmaRad ?? SIGMA_BEAMS * beamRad, LEAST_SIGMA_BEAMS * beamRad) ** 2;
    const variance = noise + dot(gradient, cross);
    const statedError = wrapAngle(measuredRad - expectedRad);
    const innovation = statedError - dot(gradient, this.errors);
    if (innovation ** 2 > GATE * variance) return;

    this.errors = this.errors.map(
      (error, i) => error + ((cross[i] ?? 0) * innovation) / variance,
    ) as Triple;
    this.covariance = this.covariance.map(
      (row, i) =>
        row.map((value, k) => value - ((cross[i] ?? 0) * (cross[k] ?? 0)) / variance) as Triple,
    );
    this.evidence +=
      statedError ** 2 / noise - innovation ** 2 / variance - Math.log(variance / noise);
    this.station = this.evidence > SIGNIFICANT ? this.moved(this.errors) : stated;
  }

  private moved([x, y, turnRad]: Triple): Listener {
    const { position, orientationRad } = this.stated;
    return {
      ...this.stated,
      position: { x: position.x + x, y: position.y + y },
      orientationRad: orientationRad + turnRad,
    };
  }
}
