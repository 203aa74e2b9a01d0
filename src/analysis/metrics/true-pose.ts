/**
 * An array's real pose and main lobe, from the truth and the array's own scans. On hardware nothing else tells
 * them, and with a protractor's 3° a well-aimed beam would seem to miss. No tracker has any part in this.
 */
import { codebookOf } from '../../core/beams/codebook.js';
import type { Direction, Sines } from '../../core/beams/direction.js';
import { arrivalOf, isPlanar, type Listener, type User } from '../../core/layout.js';
import { applyMap, Gaussian } from '../../core/maths/gaussian.js';
import { wrapAngle } from '../../core/maths/geometry.js';
import type { Coordinates } from '../../core/maths/space.js';
import { Moments } from '../../core/maths/statistics.js';
import type { Observation } from '../../core/observations/observation.js';

/** A strongest beam errs by up to half a beam, and a real array adds to that. */
const SIGMA_BEAMS = 0.4;
/** An angle between beams is better, but no real array's is better than this. */
const LEAST_SIGMA_BEAMS = 0.15;
const GATE = 4 ** 2;
/** The site's pose stands until the evidence against it is this much: 1 in 1000 by chance. */
const SIGNIFICANT = 16;
/** The errors of x, y, orientation and tilt. */
const ERRORS = [0, 1, 2, 3];
const STEP = 1e-6;

export class TruePose {
  /** The station as it is now believed to stand. */
  station: Listener;
  /** A Kalman filter. */
  private readonly errors = new Gaussian(ERRORS.length);
  /** Twice the log likelihood of that filter, over that of the site's pose. */
  private evidence = 0;
  private readonly lastRad = { aoaRad: Infinity, elevationRad: Infinity };
  private readonly lobes = { across: new Moments(), up: new Moments() };

  constructor(private readonly stated: Listener) {
    const { positionSigmaM, orientationSigmaRad, array } = (this.station = stated);
    const sigmas = [
      positionSigmaM,
      positionSigmaM,
      orientationSigmaRad,
      isPlanar(array) ? orientationSigmaRad : 0,
    ];
    sigmas.forEach((sigma, i) => this.errors.add(i, i, sigma ** 2));
  }

  get lobe(): Sines | undefined {
    const { across, up } = this.lobes;
    return across.mean === undefined ? undefined : { across: across.mean, up: up.mean ?? 1 };
  }

  /** Its sigmas are absent for angles that are only those of the strongest beam. */
  add(user: User, position: Coordinates, observation: Observation): void {
    const { aoaRad, aoaSigmaRad, elevationRad, elevationSigmaRad, lobe } = observation;
    const { across, up } = codebookOf(this.stated).lobe;
    this.lobes.across.add(lobe?.across);
    this.lobes.up.add(lobe?.up);
    const arrivalAt = (errors: ArrayLike<number>): Required<Direction> =>
      arrivalOf(this.moved(errors), user, position);
    if (aoaRad !== undefined) this.take('aoaRad', arrivalAt, across, aoaRad, aoaSigmaRad);
    if (elevationRad !== undefined)
      this.take('elevationRad', arrivalAt, up, elevationRad, elevationSigmaRad);
  }

  private take(
    axis: keyof Direction,
    arrivalAt: (errors: ArrayLike<number>) => Required<Direction>,
    beamWidth: number,
    measuredRad: number,
    sigmaRad?: number,
  ): void {
    const { errors } = this;
    const expectedRad = arrivalAt([])[axis];
    const beamRad = beamWidth / Math.max(0.1, Math.cos(expectedRad));
    // Errors repeat at the same angle, so it takes a tenth of a beam to count again.
    if (Math.abs(expectedRad - this.lastRad[axis]) < beamRad / 10) return;
    this.lastRad[axis] = expectedRad;

    const slope = (error: number): number =>
      (arrivalAt(ERRORS.map((i) => (i === error ? STEP : 0)))[axis] - expectedRad) / STEP;
    const row = { indices: ERRORS, weights: ERRORS.map(slope) };
    const noise = Math.max(sigmaRad ?? SIGMA_BEAMS * beamRad, LEAST_SIGMA_BEAMS * beamRad) ** 2;
    const variance = noise + errors.between(row, row);
    const statedError = wrapAngle(measuredRad - expectedRad);
    const innovation = statedError - applyMap(row, errors.mean);
    if (innovation ** 2 > GATE * variance) return;

    errors.update(row, innovation, variance);
    this.evidence +=
      statedError ** 2 / noise - innovation ** 2 / variance - Math.log(variance / noise);
    this.station = this.evidence > SIGNIFICANT ? this.moved(errors.mean) : this.stated;
  }

  private moved(errors: ArrayLike<number>): Listener {
    const [x = 0, y = 0, turnRad = 0, tiltRad = 0] = Array.from(errors);
    const { stated } = this;
    return {
      ...stated,
      position: { x: stated.position.x + x, y: stated.position.y + y },
      orientationRad: stated.orientationRad + turnRad,
      tiltRad: stated.tiltRad + tiltRad,
    };
  }
}
