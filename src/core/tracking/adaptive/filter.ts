/**
 * One user's state in the model of model.ts: position, velocity, and the wander e of each sensor.
 *
 * It is an interacting-multiple-model filter (Blom and Bar-Shalom 1988), whose modes differ only in how
 * hard the user accelerates. Each mode weighs for itself whether a measurement is an outlier:
 *
 *     likelihood = (1 − ε) Normal(ν; S) + ε Cauchy(ν),    ν = z − h x,    S = h P hᵀ + R
 *
 * and takes it if the first term is the larger. So a sharp turn needs no rule of its own: the
 * calm modes must call every measurement an outlier, and the mode that explains them takes over.
 *
 * A faint link gives a likelihood in place of z. Each mode then takes on the mean and variance of its own
 * posterior (assumed-density filtering; Maybeck 1982), so that all slots and stations add up.
 */
import type { User } from '../../layout.js';
import { applyMap, Gaussian, type LinearMap } from '../../maths/gaussian.js';
import { clamp } from '../../maths/geometry.js';
import { advance3, type Vec3 } from '../../maths/space.js';
import { Moments, sum } from '../../maths/statistics.js';
import type { Place } from './fix.js';
import { WANDER_S, type Sensor } from './model.js';
import { firstState, MODES, move, VERTICAL_SHARE, X, Y, Z } from './motion.js';

/** The cost grows as the cube of this. Further sensors are not fused until one of these falls silent. */
const MAX_SENSORS = 32;
const MAX_WANDER_SIGMAS = 6;
/** Where a likelihood is sampled, in sigmas of the prediction. */
const NODES = Array.from({ length: 21 }, (_, i) => (i - 10) / 3);

/** A measurement, linearised: value = gradient · p + e + w, with p as it was `ageS` ago. */
export interface Linear {
  readonly sensor: Sensor;
  readonly value: number;
  readonly gradient: Vec3;
  readonly ageS: number;
  readonly variance: number;
  /** The chance that it is an outlier, and the scale of an outlier's Cauchy distribution. */
  readonly outlierChance: number;
  readonly outlierScale: number;
  /** Of gradient · p + e. It stands in for all but the gradient and the age. */
  readonly likelihood?: (value: number) => number;
}

export interface Weighed {
  /** The chance that the measurement was no outlier. */
  readonly inlier: number;
  /** What is left of it, and the expected w² if it was none. */
  readonly residual: number;
  readonly squaredNoise: number;
}

interface Wander {
  readonly index: number;
  variance: number;
  heardS: number;
}

export class Filter {
  private modes: Gaussian[];
  /** Each mode mixes into one of these, and then the two lists change places. */
  private spare: Gaussian[];
  private probabilities = MODES.map(() => 1 / MODES.length);
  private readonly wanders = new Map<Sensor, Wander>();

  /** The coordinates and their velocities come before the wanders. */
  private readonly firstWander: number;

  constructor(
    private readonly user: User,
    public timeS: number,
    place: Place,
  ) {
    this.modes = MODES.map(() => firstState(user, place));
    this.spare = this.modes.map(({ size }) => new Gaussian(size));
    this.firstWander = this.modes[0]!.size;
  }

  get velocity(): Vec3 {
    return {
      x: this.meanOf(X + 1),
      y: this.meanOf(Y + 1),
      z: this.hasHeight ? this.meanOf(Z + 1) : 0,
    };
  }

  positionAt(timeS: number): Vec3 {
    const z = this.hasHeight ? this.meanOf(Z) : this.user.heightM;
    return advance3({ x: this.meanOf(X), y: this.meanOf(Y), z }, this.velocity, timeS - this.timeS);
  }

  /** A height that is not tracked has no gradient anywhere, so its variance is of no account. */
  placeAt(timeS: number): Place {
    const aheadS = timeS - this.timeS;
    const along = (axis: number): LinearMap => ({
      indices: [axis, axis + 1],
      weights: [1, aheadS],
    });
    const [x, y, z] = [along(X), along(Y), this.hasHeight ? along(Z) : undefined];
    const drift = this.driftM2(aheadS);
    return {
      position: this.positionAt(timeS),
      covariance: {
        xx: this.between(x, x) + drift,
        xy: this.between(x, y),
        yy: this.between(y, y) + drift,
        xz: z ? this.between(x, z) : 0,
        yz: z ? this.between(y, z) : 0,
        zz: z ? this.between(z, z) + VERTICAL_SHARE * drift : 1,
      },
    };
  }

  /** A sensor's e at a later time, and the variance of gradient · p + e then. Undefined if it has no e here. */
  forecast(
    sensor: Sensor,
    gradient: Vec3,
    timeS: number,
  ): { wander: number; variance: number } | undefined {
    const wander = this.wanders.get(sensor);
    if (!wander) return undefined;
    const aheadS = timeS - this.timeS;
    const kept = Math.exp(-aheadS / WANDER_S);
    const row = this.rowOf(gradient, aheadS, wander.index, kept);
    const gained =
      this.driftM2(aheadS) *
        (gradient.x ** 2 + gradient.y ** 2 + VERTICAL_SHARE * gradient.z ** 2) +
      wander.variance * (1 - kept ** 2);
    return { wander: kept * this.meanOf(wander.index), variance: this.between(row, row) + gained };
  }

  /** Gives a sensor an e of this variance. False if there is no room for it. */
  admit(sensor: Sensor, variance: number): boolean {
    const wander = this.wanders.get(sensor) ?? this.newWander(sensor);
    if (!wander) return false;
    // An e far outside its spread is no wander, and would drag the position along as it decays.
    if (this.meanOf(wander.index) ** 2 > MAX_WANDER_SIGMAS ** 2 * variance) {
      for (const mode of this.modes) mode.combine(wander.index, 0);
      wander.variance = 0;
    }
    // A wider spread holds at once, as when a station was knocked. A narrower one comes with time.
    if (variance > wander.variance)
      for (const mode of this.modes)
        mode.add(wander.index, wander.index, variance - wander.variance);
    wander.variance = variance;
    wander.heardS = this.timeS;
    return true;
  }

  /** For when the survey changes: moves the user, and each e so that what it predicts stays as it was. */
  shift(step: Vec3, wanderSteps: ReadonlyMap<Sensor, number>): void {
    for (const mode of this.modes) {
      mode.mean[X]! += step.x;
      mode.mean[Y]! += step.y;
      if (this.hasHeight) mode.mean[Z]! += step.z;
      for (const [sensor, { index }] of this.wanders)
        mode.mean[index]! += wanderSteps.get(sensor) ?? 0;
    }
  }

  predict(timeS: number): void {
    const stepS = timeS - this.timeS;
    if (stepS <= 0) return;
    const chances = this.transitions(stepS);
    const kept = Math.exp(-stepS / WANDER_S);
    this.probabilities = chances.map(sum);
    this.spare.forEach((mode, to) => {
      mode.mix(
        this.modes,
        chances[to]!.map((chance) => chance / this.probabilities[to]!),
      );
      move(mode, this.user, MODES[to]!.density, stepS);
      for (const { index, variance } of this.wanders.values()) {
        mode.combine(index, kept);
        mode.add(index, index, variance * (1 - kept ** 2));
      }
    });
    [this.modes, this.spare, this.timeS] = [this.spare, this.modes, timeS];
  }

  /** Every sensor must have been admitted. Give the most credible measurements first. */
  update(measurements: readonly Linear[]): Weighed[] {
    const rows = measurements.map(({ sensor, gradient, ageS }) =>
      this.rowOf(gradient, -ageS, this.wanders.get(sensor)!.index, 1),
    );
    const inliers = measurements.map((measurement, i) => this.take(measurement, rows[i]!));
    return measurements.map(({ value }, i) => {
      const row = rows[i]!;
      return {
        inlier: this.average((_, m) => inliers[i]![m]!),
        residual: value - this.average(({ mean }) => applyMap(row, mean)),
        squaredNoise: this.average(
          (mode) => (value - applyMap(row, mode.mean)) ** 2 + mode.between(row, row),
        ),
      };
    });
  }

  /** Returns, for each mode, 1 if it took the measurement and 0 if it found an outlier more likely. */
  private take(
    { value, variance, outlierChance, outlierScale, likelihood }: Linear,
    row: LinearMap,
  ): number[] {
    const taken = this.modes.map((mode, m) => {
      if (likelihood) {
        this.probabilities[m]! *= takeLikelihood(mode, row, likelihood);
        return 1;
      }
      const innovation = value - applyMap(row, mode.mean);
      const s = mode.between(row, row) + variance;
      const surprise = innovation ** 2 / s;
      const asInlier = ((1 - outlierChance) * Math.exp(-surprise / 2)) / Math.sqrt(2 * Math.PI * s);
      const scale = outlierScale + 2 * Math.sqrt(s);
      const asOutlier = outlierChance / (Math.PI * scale * (1 + (innovation / scale) ** 2));
      if (asInlier > asOutlier) mode.update(row, innovation, s);
      this.probabilities[m]! *= asInlier + asOutlier;
      return Number(asInlier > asOutlier);
    });
    const total = sum(this.probabilities);
    this.probabilities = this.probabilities.map((probability) =>
      Math.max(1e-12, probability / total),
    );
    return taken;
  }

  /** [to][from]: a mode ends at the rate 1/lastsS, and is followed by any mode with equal chance. */
  private transitions(stepS: number): number[][] {
    const stays = MODES.map(({ lastsS }) => Math.exp(-stepS / lastsS));
    return MODES.map((_, to) =>
      stays.map(
        (stay, from) =>
          this.probabilities[from]! * ((from === to ? stay : 0) + (1 - stay) / MODES.length),
      ),
    );
  }

  /** What acceleration adds to the variance of position along any axis. */
  private driftM2(aheadS: number): number {
    if (aheadS <= 0) return 0;
    return (
      (sum(this.transitions(aheadS).map((chances, to) => sum(chances) * MODES[to]!.density)) *
        aheadS ** 3) /
      3
    );
  }

  private newWander(sensor: Sensor): Wander | undefined {
    let index = this.firstWander + this.wanders.size;
    if (this.wanders.size < MAX_SENSORS) {
      this.modes = this.modes.map((mode) => mode.grown());
      this.spare = this.modes.map(({ size }) => new Gaussian(size));
    } else {
      const silent = [...this.wanders].find(([, { heardS }]) => this.timeS - heardS > WANDER_S / 4);
      if (!silent) return undefined;
      this.wanders.delete(silent[0]);
      index = silent[1].index;
      for (const mode of this.modes) mode.combine(index, 0);
    }
    const wander = { index, variance: 0, heardS: this.timeS };
    this.wanders.set(sensor, wander);
    return wander;
  }

  private get hasHeight(): boolean {
    return this.user.heightSigmaM > 0;
  }

  /** gradient · (p + aheadS · v) + kept · e */
  private rowOf({ x, y, z }: Vec3, aheadS: number, wander: number, kept: number): LinearMap {
    return this.hasHeight
      ? {
          indices: [X, Y, Z, X + 1, Y + 1, Z + 1, wander],
          weights: [x, y, z, aheadS * x, aheadS * y, aheadS * z, kept],
        }
      : { indices: [X, Y, X + 1, Y + 1, wander], weights: [x, y, aheadS * x, aheadS * y, kept] };
  }

  private average(valueOf: (mode: Gaussian, m: number) => number): number {
    let total = 0;
    for (let m = 0; m < MODES.length; m++)
      total += this.probabilities[m]! * valueOf(this.modes[m]!, m);
    return total;
  }

  private meanOf(index: number): number {
    return this.average(({ mean }) => mean[index]!);
  }

  /** The covariance of two functions of the state, over all modes. */
  private between(a: LinearMap, b: LinearMap): number {
    const meanA = this.average(({ mean }) => applyMap(a, mean));
    const meanB = this.average(({ mean }) => applyMap(b, mean));
    return this.average(
      (mode) =>
        mode.between(a, b) + (applyMap(a, mode.mean) - meanA) * (applyMap(b, mode.mean) - meanB),
    );
  }
}

/** Returns the mean likelihood under the mode's prediction. */
function takeLikelihood(
  mode: Gaussian,
  row: LinearMap,
  likelihood: (value: number) => number,
): number {
  const [predicted, sigma] = [applyMap(row, mode.mean), Math.sqrt(mode.between(row, row))];
  const [prior, posterior] = [new Moments(), new Moments()];
  for (const node of NODES) {
    const weight = Math.exp(-(node ** 2) / 2);
    prior.add(node, weight);
    posterior.add(node, weight * likelihood(predicted + node * sigma));
  }
  const { mean = 0, variance = 1 } = posterior;
  // A posterior can be narrower than the nodes resolve, or have two humps far apart.
  mode.match(
    row,
    predicted + mean * sigma,
    sigma ** 2 * clamp(variance / prior.variance!, 0.03, 2),
  );
  return posterior.count / prior.count;
}
