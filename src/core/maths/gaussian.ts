/** A Gaussian of any size, changed in place: it is on the slot's path, where garbage costs slots. */

/** A linear function of a vector: Σ weights[i] · vector[indices[i]]. */
export interface LinearMap {
  readonly indices: readonly number[];
  readonly weights: readonly number[];
}

export function applyMap({ indices, weights }: LinearMap, vector: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < indices.length; i++) sum += weights[i]! * vector[indices[i]!]!;
  return sum;
}

export class Gaussian {
  readonly mean: Float64Array;
  /** Row by row. */
  readonly covariance: Float64Array;
  private readonly cross: Float64Array;

  constructor(readonly size: number) {
    this.mean = new Float64Array(size);
    this.covariance = new Float64Array(size * size);
    this.cross = new Float64Array(size);
  }

  at(i: number, k: number): number {
    return this.covariance[i * this.size + k]!;
  }

  /** Adds to the covariance of states i and k. */
  add(i: number, k: number, value: number): void {
    this.covariance[i * this.size + k]! += value;
    if (i !== k) this.covariance[k * this.size + i]! += value;
  }

  /** a P bᵀ */
  between(a: LinearMap, b: LinearMap): number {
    let sum = 0;
    for (let i = 0; i < a.indices.length; i++) {
      const start = a.indices[i]! * this.size;
      for (let k = 0; k < b.indices.length; k++)
        sum += a.weights[i]! * b.weights[k]! * this.covariance[start + b.indices[k]!]!;
    }
    return sum;
  }

  /** xᵢ ← own · xᵢ + other · xₖ */
  combine(i: number, own: number, k = i, other = 0): void {
    const { size, mean, covariance: p } = this;
    mean[i] = own * mean[i]! + other * mean[k]!;
    for (let j = 0; j < size; j++)
      p[i * size + j] = own * p[i * size + j]! + other * p[k * size + j]!;
    for (let j = 0; j < size; j++)
      p[j * size + i] = own * p[j * size + i]! + other * p[j * size + k]!;
  }

  /** Kalman's update, for an innovation ν of variance S: x += P hᵀ ν/S, and P −= P hᵀ h P/S. */
  update(row: LinearMap, innovation: number, variance: number): void {
    this.adjust(row, innovation / variance, 1 / variance);
  }

  /** Gives h x a new mean and variance, and moves all else with it as far as it is correlated. */
  match(row: LinearMap, mean: number, variance: number): void {
    const before = this.between(row, row);
    this.adjust(row, (mean - applyMap(row, this.mean)) / before, (before - variance) / before ** 2);
  }

  private adjust(row: LinearMap, step: number, shrink: number): void {
    const { size, mean, covariance: p, cross } = this;
    cross.fill(0);
    for (let i = 0; i < row.indices.length; i++) {
      const start = row.indices[i]! * size;
      const weight = row.weights[i]!;
      for (let j = 0; j < size; j++) cross[j]! += weight * p[start + j]!;
    }
    for (let i = 0; i < size; i++) {
      mean[i]! += step * cross[i]!;
      for (let j = 0; j < size; j++) p[i * size + j]! -= shrink * (cross[i]! * cross[j]!);
    }
  }

  /** Takes on the mean and covariance of a mixture, whose weights add up to 1. */
  mix(parts: readonly Gaussian[], weights: readonly number[]): void {
    const { size, mean, covariance: p, cross: apart } = this;
    mean.fill(0);
    p.fill(0);
    parts.forEach((part, n) => {
      for (let i = 0; i < size; i++) mean[i]! += weights[n]! * part.mean[i]!;
    });
    parts.forEach(({ mean: own, covariance }, n) => {
      const weight = weights[n]!;
      for (let i = 0; i < size; i++) apart[i] = own[i]! - mean[i]!;
      for (let i = 0; i < size; i++) {
        for (let j = 0; j < size; j++)
          p[i * size + j]! += weight * (covariance[i * size + j]! + apart[i]! * apart[j]!);
      }
    });
  }

  copy(): Gaussian {
    const copy = new Gaussian(this.size);
    copy.mean.set(this.mean);
    copy.covariance.set(this.covariance);
    return copy;
  }

  /** A copy with one more state, which is 0 for certain. */
  grown(): Gaussian {
    const { size } = this;
    const grown = new Gaussian(size + 1);
    grown.mean.set(this.mean);
    for (let i = 0; i < size; i++)
      grown.covariance.set(this.covariance.subarray(i * size, (i + 1) * size), i * (size + 1));
    return grown;
  }
}
