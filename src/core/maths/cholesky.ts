import { Gaussian, type LinearMap } from './gaussian.js';

/** Λ += w aᵀ b, and η += w aᵀ value. For a measurement of its own, b is a. */
export function addInformation(
  information: Float64Array,
  vector: Float64Array,
  a: LinearMap,
  b: LinearMap,
  w: number,
  value: number,
): void {
  for (let i = 0; i < a.indices.length; i++) {
    const index = a.indices[i]!;
    const weighted = w * a.weights[i]!;
    vector[index]! += weighted * value;
    for (let k = 0; k < b.indices.length; k++)
      information[index * vector.length + b.indices[k]!]! += weighted * b.weights[k]!;
  }
}

/** Does all of a piecewise computation at once. */
export function finish<T>(work: Generator<number, T>): T {
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

/**
 * The Gaussian with information matrix Λ and vector η: mean Λ⁻¹ η, covariance Λ⁻¹. `logMass` is ½ ηᵀ Λ⁻¹ η − ½ ln |Λ|,
 * its part in a marginal likelihood. It yields the number of
 * multiplications done after each row, so that a large one can be spread over many slots.
 */
export function* fromInformation(
  information: Float64Array,
  vector: Float64Array,
): Generator<number, { gaussian: Gaussian; logMass: number }> {
  const n = vector.length;
  // Λ = L Lᵀ, row by row, and M = L⁻¹ along with it.
  const [l, m] = [new Float64Array(n * n), new Float64Array(n * n)];
  const result = new Gaussian(n);
  let logMass = 0;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = information[i * n + j]!;
      for (let k = 0; k < j; k++) rest -= l[i * n + k]! * l[j * n + k]!;
      l[i * n + j] = i === j ? Math.sqrt(rest) : rest / l[j * n + j]!;
    }
    logMass -= Math.log(l[i * n + i]!);
    m[i * n + i] = 1 / l[i * n + i]!;
    for (let k = 0; k < i; k++) {
      const factor = l[i * n + k]! / l[i * n + i]!;
      for (let j = 0; j <= k; j++) m[i * n + j]! -= factor * m[k * n + j]!;
    }
    // Λ⁻¹ = Mᵀ M, as a sum over the rows of M.
    for (let j = 0; j <= i; j++) {
      for (let k = 0; k <= i; k++) result.covariance[j * n + k]! += m[i * n + j]! * m[i * n + k]!;
    }
    yield 2 * i * i;
  }
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < n; k++) result.mean[i]! += result.at(i, k) * vector[k]!;
    logMass += (result.mean[i]! * vector[i]!) / 2;
  }
  return { gaussian: result, logMass };
}
