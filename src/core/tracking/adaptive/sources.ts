/** What one user's track knows of each sensor: its latest measurement, and how that has fared. */
import { entryOf } from '../../maths/collections.js';
import type { Clue } from './fix.js';
import type { Measurement, Sensor } from './model.js';
import { poseVariance } from './pose-doubt.js';
import { Repeats } from './repeats.js';
import type { Sensors } from './sensors.js';
import type { Survey } from './survey/survey.js';

/** Measurements of different times are joined as if the user moved this fast. */
const UNKNOWN_SPEED_M_S = 1;
/** Turns an angle into a distance across, where its station has no range. */
const USUAL_RANGE_M = 3;

export interface Source {
  readonly repeats: Repeats;
  latest: Measurement;
  /** Since when it has given only outliers. */
  refusingS?: number;
  /** Whether the latest is a range that is far too long, or the angle that came with one. */
  reflected: boolean;
}

export type MeasuredClue = Clue & { readonly measurement: Measurement };

export class Sources {
  readonly all = new Map<Sensor, Source>();

  constructor(
    private readonly sensors: Sensors,
    private readonly survey: Survey,
  ) {}

  of({ sensor }: Measurement): Source {
    return this.all.get(sensor) as Source;
  }

  /** Returns the measurement with the weight that its news deserves. */
  remember(measurement: Measurement): Measurement {
    const source = entryOf(this.all, measurement.sensor, (): Source => ({
      repeats: new Repeats(),
      latest: measurement,
      reflected: false,
    }));
    source.latest = measurement;
    source.reflected = false;
    return source.repeats.weigh(measurement);
  }

  markReflected({ station }: Sensor): void {
    for (const sensor of Object.values(this.sensors.of(station))) {
      const source = this.all.get(sensor);
      if (source) source.reflected = true;
    }
  }

  /** The trusted ones that have spoken after a time. */
  since(timeS: number): Source[] {
    return [...this.all.values()].filter(
      ({ latest }) => latest.timeS > timeS && this.survey.trusts(latest.sensor),
    );
  }

  /** A measurement as one of `timeS`, with all its errors in one variance. The user's place need not be known. */
  clue(measurement: Measurement, timeS: number): MeasuredClue {
    const { sensor, value } = measurement;
    const rangeM =
      this.all.get(this.sensors.of(sensor.station).range)?.latest.value ?? USUAL_RANGE_M;
    const perMetre = sensor.kind === 'range' ? 1 : 1 / Math.max(1, rangeM);
    const moved = UNKNOWN_SPEED_M_S * (timeS - measurement.timeS) * perMetre;
    const gradient = { x: perMetre * Math.SQRT1_2, y: perMetre * Math.SQRT1_2, z: 0 };
    const isElevation = sensor.kind === 'elevation';
    const pose = poseVariance(this.survey.poses.errors, sensor, {
      value,
      gradient,
      own: Number(!isElevation),
      byGain: sensor.kind === 'angle' ? value : 0,
      byHeight: 0,
      byTilt: Number(isElevation),
    });
    return {
      sensor,
      value,
      measurement,
      variance: measurement.variance + this.survey.wanderOf(measurement) + pose + moved ** 2,
    };
  }
}
