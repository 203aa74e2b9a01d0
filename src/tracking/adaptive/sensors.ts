/** Gives each observation a variance, and learns from the residuals how good each station is. */
import { advance, distance, radians } from '../../maths/geometry.js';
import { quadratic } from '../../maths/symmetric.js';
import type { Observation } from '../../observations/observation.js';
import { heightGapM, type Layout, type Station, type User } from '../../site/layout.js';
import type { Belief } from './belief.js';
import { linearise, type Measurement } from './measurement.js';
import type { Solution } from './solve.js';

/** Until learnt: about what a 40 MHz or a UWB radio gives, and a device's own angle finder. */
const RANGE_SIGMA_M = 0.15;
const REPORTED_ANGLE_SIGMA_RAD = radians(2);
/** Learning can make a guessed variance this much smaller, and any variance this much larger. */
const SCALE_LIMITS = [0.005, 1e4] as const;
/** The guess counts as this many samples, and the average spans at most that many. */
const PRIOR_SAMPLES = 10;
const MEMORY_SAMPLES = 200;
/** An outlier counts as two sigmas, so that up to a quarter of them cannot run the variance away. */
const OUTLIER_RATIO = 4;
/** Noise alone passes this in one beam of seven million. */
export const CERTAIN_SNR_DB = 12;

/** A factor on the variance of one kind of measurement from one station. */
class NoiseScale {
  value = 1;
  private samples = PRIOR_SAMPLES;

  /** `ratio` is an error squared over the variance that it was given. */
  learn(ratio: number): void {
    this.samples = Math.min(MEMORY_SAMPLES, this.samples + 1);
    const value = this.value * (1 + (ratio - 1) / this.samples);
    this.value = Math.min(SCALE_LIMITS[1], Math.max(SCALE_LIMITS[0], value));
  }
}

/** A faint peak may be noise, unless the user has answered along it. */
export function hasFirmAngle({ aoaRad, snrDb = Infinity, rangeM }: Observation): boolean {
  return aoaRad !== undefined && (snrDb >= CERTAIN_SNR_DB || rangeM !== undefined);
}

export class Sensors {
  private readonly stations: Map<
    string,
    { station: Station; angle: NoiseScale; range: NoiseScale }
  >;

  constructor(
    layout: Layout,
    private readonly user: User,
  ) {
    this.stations = new Map(
      layout.stations.map((station) => [
        station.id,
        { station, angle: new NoiseScale(), range: new NoiseScale() },
      ]),
    );
  }

  measurements(observations: readonly Observation[]): Measurement[] {
    const measurements: Measurement[] = [];
    for (const observation of observations) {
      const sensor = this.stations.get(observation.station);
      if (!sensor) continue;
      const { station, angle, range } = sensor;
      const { timeS, aoaRad, aoaSigmaRad, rangeM, driftSigmaM = 0 } = observation;
      const add = (kind: Measurement['kind'], value: number, variance: number): void => {
        const { id, position, orientationRad } = station;
        measurements.push({
          kind,
          station: id,
          timeS,
          value,
          variance,
          position,
          orientationRad,
          heightGapM: heightGapM(station, this.user),
        });
      };
      if (aoaRad !== undefined && hasFirmAngle(observation)) {
        // A spread that comes from the noise floor is a bound: real errors only add to it.
        const variance =
          aoaSigmaRad === undefined
            ? angle.value * REPORTED_ANGLE_SIGMA_RAD ** 2
            : Math.max(1, angle.value) * aoaSigmaRad ** 2;
        add('angle', aoaRad, variance);
      }
      if (rangeM !== undefined)
        add('range', rangeM, range.value * RANGE_SIGMA_M ** 2 + driftSigmaM ** 2);
    }
    return measurements;
  }

  /** One step of expectation-maximisation: E[error²] = residual² + H P Hᵀ. */
  learn(measurements: readonly Measurement[], { position, covariance, used }: Solution): void {
    for (const measurement of measurements) {
      const { residual, gradient } = linearise(measurement, position);
      const ratio = used.includes(measurement)
        ? (residual ** 2 + quadratic(covariance, gradient)) / measurement.variance
        : OUTLIER_RATIO;
      this.stations.get(measurement.station)?.[measurement.kind].learn(ratio);
    }
  }
}

/**
 * An older measurement as one of the present: its station is moved on by the user's velocity, and
 * the doubt about that velocity joins its variance.
 */
export function broughtForward(
  measurement: Measurement,
  timeS: number,
  belief: Belief,
): Measurement {
  const ageS = timeS - measurement.timeS;
  if (ageS <= 0) return measurement;
  const position = advance(measurement.position, belief.velocity, ageS);
  const perMetre =
    measurement.kind === 'range' ? 1 : 1 / Math.max(1, distance(position, belief.position));
  const { xx, yy } = belief.velocityCovariance;
  return {
    ...measurement,
    position,
    variance: measurement.variance + ((ageS * perMetre) ** 2 * (xx + yy)) / 2,
  };
}
