/** Turns observations into measurements, each with a variance. */
import { heightGapM, type Layout, type Station, type User } from '../../layout.js';
import { advance, distance, radians } from '../../maths/geometry.js';
import { quadratic } from '../../maths/symmetric.js';
import type { Observation } from '../../observations/observation.js';
import type { Belief } from './belief.js';
import { linearise, type Measurement } from './measurement.js';
import { Noise } from './noise.js';
import type { Solution } from './solve.js';

/** Until learnt: about what a 40 MHz or a UWB radio gives, and a device's own angle finder. */
const RANGE_SIGMA_M = 0.15;
const REPORTED_ANGLE_SIGMA_RAD = radians(2);
/** An antenna delay does not change, so it is learnt slowly. */
const OFFSET_SAMPLES = 1000;
const OFFSET_FADE = 0.05;
/** Noise alone passes this in one beam of seven million. */
export const CERTAIN_SNR_DB = 12;

/** A faint peak may be noise, unless the user has answered along it. */
export function hasFirmAngle({ aoaRad, snrDb = Infinity, rangeM }: Observation): boolean {
  return aoaRad !== undefined && (snrDb >= CERTAIN_SNR_DB || rangeM !== undefined);
}

export class Sensors {
  private readonly stations: ReadonlyMap<string, Station>;
  private readonly noise = { angle: new Noise(), range: new Noise() };
  /** The user's antenna delay lengthens every station's range alike. */
  private sharedOffsetM = 0;

  constructor(
    layout: Layout,
    private readonly user: User,
  ) {
    this.stations = new Map(layout.stations.map((station) => [station.id, station]));
  }

  measurements(observations: readonly Observation[]): Measurement[] {
    const measurements: Measurement[] = [];
    for (const observation of observations) {
      const station = this.stations.get(observation.station);
      if (!station) continue;
      const { id, position, orientationRad } = station;
      const { timeS, aoaRad, aoaSigmaRad, rangeM, driftSigmaM = 0 } = observation;
      const add = (
        kind: Measurement['kind'],
        value: number,
        nominalVariance: number,
        bound: boolean,
      ): void => {
        const variance = this.noise[kind].variance(id, nominalVariance, bound);
        measurements.push({
          kind,
          station: id,
          timeS,
          value,
          nominalVariance,
          variance,
          position,
          orientationRad,
          heightGapM: heightGapM(station, this.user),
        });
      };
      if (aoaRad !== undefined && hasFirmAngle(observation)) {
        add(
          'angle',
          aoaRad,
          (aoaSigmaRad ?? REPORTED_ANGLE_SIGMA_RAD) ** 2,
          aoaSigmaRad !== undefined,
        );
      }
      if (rangeM !== undefined)
        add('range', rangeM - this.sharedOffsetM, RANGE_SIGMA_M ** 2 + driftSigmaM ** 2, false);
    }
    return measurements;
  }

  learn(measurements: readonly Measurement[], { position, covariance, used }: Solution): void {
    for (const measurement of measurements) {
      const { kind, station, nominalVariance, variance } = measurement;
      const { residual, gradient } = linearise(measurement, position);
      const fitVariance = used.includes(measurement) ? quadratic(covariance, gradient) : undefined;
      this.noise[kind].learn(station, { value: residual, fitVariance, nominalVariance, variance });
      if (kind === 'range' && fitVariance !== undefined) this.learnOffset(residual);
    }
  }

  /** Residuals share a sign only where the geometry shows the offset. Elsewhere it fades to 0. */
  private learnOffset(residualM: number): void {
    this.sharedOffsetM += (residualM - OFFSET_FADE * this.sharedOffsetM) / OFFSET_SAMPLES;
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
