/** Learns, from the filter's residuals, how far one kind of measurement can be trusted. */
import { entryOf } from '../../maths/collections.js';
import { clamp } from '../../maths/geometry.js';

/**
 * How far learning can move a variance from its nominal value. Real errors wander slowly, which the
 * scatter does not show, so no sensor is believed to be over five times better than nominal.
 */
const SCALE_LIMITS = [1 / 25, 1e4] as const;
/** The nominal value counts as this many samples, and the averages span at most that many. */
const PRIOR_SAMPLES = 10;
const MEMORY_SAMPLES = 200;
/** An outlier counts as this many sigmas, so that up to a quarter cannot run the variance away. */
const OUTLIER_SIGMAS = 2;

interface StationNoise {
  samples: number;
  /** The mean residual. */
  bias: number;
  /** The scatter about that mean, over the nominal variance. */
  scale: number;
}

export interface Residual {
  readonly value: number;
  /** The variance of the fitted value, H P Hᵀ. Absent for an outlier. */
  readonly fitVariance?: number;
  readonly nominalVariance: number;
  /** The variance that the measurement was given. */
  readonly variance: number;
}

/**
 * Scatter is learnt for each station, but bias is pooled. Stations that disagree steadily cannot tell
 * which of them is right, and weighting by agreement would lock on to whichever few happen to fit.
 */
export class Noise {
  private readonly stations = new Map<string, StationNoise>();
  private squaredBiases = 0;

  /** A `bound` comes from the noise floor, and real errors only add to it. */
  variance(station: string, nominalVariance: number, bound: boolean): number {
    const scale = this.stations.get(station)?.scale ?? 1;
    const pooled = Math.max(0, this.squaredBiases) / Math.max(1, this.stations.size);
    return (bound ? Math.max(1, scale) : scale) * nominalVariance + pooled;
  }

  /** One step of expectation-maximisation: E[error²] = residual² + H P Hᵀ. */
  learn(station: string, { value, fitVariance, nominalVariance, variance }: Residual): void {
    const noise = entryOf(this.stations, station, () => ({
      samples: PRIOR_SAMPLES,
      bias: 0,
      scale: 1,
    }));
    noise.samples = Math.min(MEMORY_SAMPLES, noise.samples + 1);
    const limit = fitVariance === undefined ? OUTLIER_SIGMAS * Math.sqrt(variance) : Infinity;
    const scatter = clamp(value - noise.bias, -limit, limit);
    const ratio = (scatter ** 2 + (fitVariance ?? 0)) / nominalVariance;
    noise.scale = clamp(noise.scale + (ratio - noise.scale) / noise.samples, ...SCALE_LIMITS);
    this.squaredBiases -= noise.bias ** 2;
    noise.bias += scatter / noise.samples;
    this.squaredBiases += noise.bias ** 2;
  }
}
