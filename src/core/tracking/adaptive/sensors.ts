/** Turns observations into measurements, and learns how much each sensor's readings scatter. */
import { codebookOf } from '../../beams/codebook.js';
import { spanRad } from '../../beams/direction.js';
import type { Layout, Station, Listener } from '../../layout.js';
import { entryOf } from '../../maths/collections.js';
import { clamp, radians } from '../../maths/geometry.js';
import type { Observation } from '../../observations/observation.js';
import type { Weighed } from './filter.js';
import { errorsPerStation, type Measurement, type Sensor, type WanderKind } from './model.js';

/** Until learnt: about what a 40 MHz or a UWB radio gives, and a device's own angle finder. */
const RANGE_SIGMA_M = 0.15;
const REPORTED_SIGMA_RAD = radians(2);
/** Until learnt, wander is a fifth of the nominal scatter of a range. */
const RANGE_WANDER_M = 0.03;
/** How far learning can move a variance from its nominal value. That of a scan follows from its noise. */
const LEAST_SCALE: Record<WanderKind, number> = { range: 1 / 25, scan: 1 / 2, reported: 1 / 25 };
const MOST_SCALE = 1e4;
/** The nominal value counts as this many samples, and the average spans at most that many. */
const PRIOR_SAMPLES = 10;
const MEMORY_SAMPLES = 200;
/** An outlier counts as this many variances, so that up to a quarter cannot run the variance away. */
const OUTLIER_VARIANCES = 4;

/** A low peak may be noise, unless the user has answered along it. */
export function hasFirmAngle({ aoaRad, mayBeNoise, rangeM }: Observation): boolean {
  return aoaRad !== undefined && (!mayBeNoise || rangeM !== undefined);
}

export class Sensors {
  private readonly byStation: ReadonlyMap<string, Record<Sensor['kind'], Sensor>>;
  private readonly scatters = new Map<
    Sensor,
    { samples: number; scale: number; residual: number }
  >();

  constructor(layout: Layout) {
    const errors = errorsPerStation(layout);
    this.byStation = new Map(
      layout.stations.map((station, i) => {
        const sensor = (kind: Sensor['kind']): Sensor => ({
          kind,
          station,
          first: errors * i,
          errors,
        });
        return [
          station.id,
          { angle: sensor('angle'), elevation: sensor('elevation'), range: sensor('range') },
        ];
      }),
    );
  }

  of({ id }: Station): Record<Sensor['kind'], Sensor> {
    return this.byStation.get(id) as Record<Sensor['kind'], Sensor>;
  }

  /** Its firm angles and its range, as far as it has them. */
  measurements(observation: Observation, dimmed: boolean): Measurement[] {
    const {
      station,
      timeS,
      aoaRad,
      aoaSigmaRad,
      elevationRad,
      lobe,
      rangeM,
      driftSigmaM = 0,
    } = observation;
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

    const addAngle = (
      sensor: Sensor,
      angleRad: number,
      sigmaRad?: number,
      width?: number,
    ): void => {
      if (sigmaRad === undefined)
        add(sensor, angleRad, REPORTED_SIGMA_RAD ** 2, 'reported', REPORTED_SIGMA_RAD);
      else
        add(
          sensor,
          angleRad,
          sigmaRad ** 2,
          'scan',
          width
            ? codebookOf(sensor.station as Listener).unevenness * spanRad(width, angleRad)
            : sigmaRad / 2,
        );
    };

    const isFirm = hasFirmAngle(observation);
    if (aoaRad !== undefined && isFirm) addAngle(sensors.angle, aoaRad, aoaSigmaRad, lobe?.across);
    if (elevationRad !== undefined && (isFirm || aoaRad === undefined))
      addAngle(sensors.elevation, elevationRad, observation.elevationSigmaRad, lobe?.up);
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
