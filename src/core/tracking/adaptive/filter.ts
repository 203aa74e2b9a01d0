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
 */
import { applyMap, Gaussian, type LinearMap } from '../../maths/gaussian.js';
import { advance, type Vec2 } from '../../maths/geometry.js';
import { sum } from '../../maths/statistics.js';
import type { Place } from './fix.js';
import { WANDER_S, type Sensor } from './model.js';

/** Acceleration densities in m²/s³: a trolley, a walker, and a sudden turn or stop. */
const MODES = [
  { density: 0.1, lastsS: 10 },
  { density: 1, lastsS: 10 },
  { density: 10, lastsS: 1 },
];
/** Along each axis, for a user first seen. */
const SPEED_SIGMA_M_S = 2;
const [X, Y, VX, VY, FIRST_WANDER] = [0, 1, 2, 3, 4];
/** The cost grows as the cube of this. Further sensors are not fused until one of these falls silent. */
const MAX_SENSORS = 32;
const MAX_WANDER_SIGMAS = 6;

/** A measurement, linearised: value = gradient · p + e + w, with p as it was `ageS` ago. */
export interface Linear {
  readonly sensor: Sensor;
  readonly value: number;
  readonly gradient: Vec2;
  readonly ageS: number;
  readonly variance: number;
  /** The chance that it is an outlier, and the scale of an outlier's Cauchy distribution. */
  readonly outlierChance: number;
  readonly outlierScale: number;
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

  constructor(
    public timeS: number,
    { position, covariance }: Place,
  ) {
    this.spare = MODES.map(() => new Gaussian(FIRST_WANDER));
    this.modes = MODES.map(() => {
      const mode = new Gaussian(FIRST_WANDER);
      mode.mean.set([position.x, position.y]);
      mode.add(X, X, covariance.xx);
      mode.add(X, Y, covariance.xy);
      mode.add(Y, Y, covariance.yy);
      for (const axis of [VX, VY]) mode.add(axis, axis, SPEED_SIGMA_M_S ** 2);
      return mode;
    });
  }

  get velocity(): Vec2 {
    return { x: this.meanOf(VX), y: this.meanOf(VY) };
  }

  positionAt(timeS: number): Vec2 {
    return advance({ x: this.meanOf(X), y: this.meanOf(Y) }, this.velocity, timeS - this.timeS);
  }

  placeAt(timeS: number): Place {
    const aheadS = timeS - this.timeS;
    const x = { indices: [X, VX], weights: [1, aheadS] };
    const y = { indices: [Y, VY], weights: [1, aheadS] };
    const drift = this.driftM2(aheadS);
    return {
      position: this.positionAt(timeS),
      covariance: {
        xx: this.between(x, x) + drift,
        xy: this.between(x, y),
        yy: this.between(y, y) + drift,
      },
    };
  }

  /** A sensor's e at a later time, and the variance of gradient · p + e then. Undefined if it has no e here. */
  forecast(
    sensor: Sensor,
    gradient: Vec2,
    timeS: number,
  ): { wander: number; variance: number } | undefined {
    const wander = this.wanders.get(sensor);
    if (!wander) return undefined;
    const aheadS = timeS - this.timeS;
    const kept = Math.exp(-aheadS / WANDER_S);
    const row = rowOf(gradient, aheadS, wander.index, kept);
    const gained =
      this.driftM2(aheadS) * (gradient.x ** 2 + gradient.y ** 2) +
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
  shift(step: Vec2, wanderSteps: ReadonlyMap<Sensor, number>): void {
    for (const mode of this.modes) {
      mode.mean[X]! += step.x;
      mode.mean[Y]! += step.y;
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
      // Q = density · [t³/3, t²/2; t²/2, t] along each axis.
      const gained = MODES[to]!.density * stepS;
      for (const axis of [X, Y]) {
        mode.combine(axis, 1, axis + VX, stepS);
        mode.add(axis, axis, (gained * stepS ** 2) / 3);
        mode.add(axis, axis + VX, (gained * stepS) / 2);
        mode.add(axis + VX, axis + VX, gained);
      }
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
      rowOf(gradient, -ageS, this.wanders.get(sensor)!.index, 1),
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
  private take({ value, variance, outlierChance, outlierScale }: Linear, row: LinearMap): number[] {
    const taken = this.modes.map((mode, m) => {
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
    let index = FIRST_WANDER + this.wanders.size;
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

/** gradient · (p + aheadS · v) + kept · e */
function rowOf({ x, y }: Vec2, aheadS: number, wander: number, kept: number): LinearMap {
  return { indices: [X, Y, VX, VY, wander], weights: [x, y, aheadS * x, aheadS * y, kept] };
}
