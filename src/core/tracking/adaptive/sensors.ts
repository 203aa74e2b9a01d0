/** Turns observations into measurements, and learns how much each sensor's readings scatter. */
import type { Layout, Station } from '../../layout.js';
import { entryOf } from '../../maths/collections.js';
import { clamp, radians } from '../../maths/geometry.js';
import type { Observation } from '../../observations/observation.js';
import type { Weighed } from './filter.js';
import { ERRORS_PER_STATION, type Measurement, type Sensor, type WanderKind } from './model.js';

/** Until learnt: about what a 40 MHz or a UWB radio gives, and a device's own angle finder. */
const RANGE_SIGMA_M = 0.15;
const REPORTED_SIGMA_RAD = radians(2);
/** Until learnt, wander is a fifth of the nominal scatter of a range, and a hundredth of a main lobe. */
const RANGE_WANDER_M = 0.03;
const SCAN_WANDER = 0.01;
/** How far learning can move a variance from its nominal value. That of a scan follows from its noise. */
const LEAST_SCALE: Record<WanderKind, number> = { range: 1 / 25, scan: 1 / 2, reported: 1 / 25 };
const MOST_SCALE = 1e4;
/** The nominal value counts as this many samples, and the average spans at most that many. */
const PRIOR_SAMPLES = 10;
const MEMORY_SAMPLES = 200;
/** An outlier counts as this many variances, so that up to a quarter cannot run the variance away. */
const OUTLIER_VARIANCES = 4;
/** Noise alone passes this in one beam of seven million. */
export const CERTAIN_SNR_DB = 12;

/** A faint peak may be noise, unless the user has answered along it. */
export function hasFirmAngle({ aoaRad, snrDb = Infinity, rangeM }: Observation): boolean {
  return aoaRad !== undefined && (snrDb >= CERTAIN_SNR_DB || rangeM !== undefined);
}

/** The angle from one beam of a lens to the next, which grows away from boresight. */
export function beamStepRad({ array, aoaOffsetRad }: Station, aoaRad: number): number {
  const step = 2 / (array?.beams ?? 2);
  return step / Math.max(Math.sqrt(step), Math.cos(aoaRad + aoaOffsetRad));
}

export class Sensors {
  private readonly byStation: ReadonlyMap<string, Record<Sensor['kind'], Sensor>>;
  private readonly scatters = new Map<
    Sensor,
    { samples: number; scale: number; residual: number }
  >();

  constructor({ stations }: Layout) {
    this.byStation = new Map(
      stations.map((station, i) => {
        const first = ERRORS_PER_STATION * i;
        return [
          station.id,
          { angle: { kind: 'angle', station, first }, range: { kind: 'range', station, first } },
        ];
      }),
    );
  }

  of({ id }: Station): Record<Sensor['kind'], Sensor> {
    return this.byStation.get(id) as Record<Sensor['kind'], Sensor>;
  }

  /** Its firm angle and its range, as far as it has them. */
  measurements(observation: Observation, dimmed: boolean): Measurement[] {
    const { station, timeS, aoaRad, aoaSigmaRad, lobeBeams, rangeM, driftSigmaM = 0 } = observation;
    const sensors = this.byStation.get(station);
    const measurements: Measurement[] = [];
    if (!sensors) return measurements;
    const add = (
      sensor: Sensor,
      value: number,
      nominalVariance: number,
      wander: WanderKind,
      wanderUnit: number,
    ): void => {
      const variance = nominalVariance * (this.scatters.get(sensor)?.scale ?? 1);
      measurements.push({
        sensor,
        timeS,
        value,
        variance,
        nominalVariance,
        wander,
        wanderUnit,
        dimmed,
      });
    };

    if (aoaRad !== undefined && hasFirmAngle(observation)) {
      if (aoaSigmaRad === undefined) {
        add(sensors.angle, aoaRad, REPORTED_SIGMA_RAD ** 2, 'reported', REPORTED_SIGMA_RAD);
      } else {
        const unitRad = lobeBeams
          ? SCAN_WANDER * lobeBeams * beamStepRad(sensors.angle.station, aoaRad)
          : aoaSigmaRad / 2;
        add(sensors.angle, aoaRad, aoaSigmaRad ** 2, 'scan', unitRad);
      }
    }
    if (rangeM !== undefined)
      add(sensors.range, rangeM, RANGE_SIGMA_M ** 2 + driftSigmaM ** 2, 'range', RANGE_WANDER_M);
    return measurements;
  }

  /** One step of expectation-maximisation: the variance moves towards the expected w². */
  learn(
    { sensor, variance, nominalVariance, wander }: Measurement,
    { inlier, residual, squaredNoise }: Weighed,
  ): void {
    const scatter = entryOf(this.scatters, sensor, () => ({
      samples: PRIOR_SAMPLES,
      scale: 1,
      residual,
    }));
    // Outliers that follow each other closely are a steady error, not noise. Their difference leaves it out.
    const ofOutlier = Math.min(
      OUTLIER_VARIANCES * variance,
      (residual - scatter.residual) ** 2 / 2,
    );
    const ratio = (inlier > 0.5 ? squaredNoise : ofOutlier) / nominalVariance;
    scatter.residual = residual;
    scatter.samples = Math.min(MEMORY_SAMPLES, scatter.samples + 1);
    scatter.scale = clamp(
      scatter.scale + (ratio - scatter.scale) / scatter.samples,
      LEAST_SCALE[wander],
      MOST_SCALE,
    );
  }
}
