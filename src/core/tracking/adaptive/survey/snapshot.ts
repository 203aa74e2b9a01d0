/** A moment of a user's walk, as each sensor measured it. The survey is fitted to these. */
import type { User } from '../../../layout.js';
import { entryOf } from '../../../maths/collections.js';
import type { Vec3 } from '../../../maths/space.js';
import { midmean } from '../../../maths/statistics.js';
import type { Filter } from '../filter.js';
import {
  predict,
  residualOf,
  sensorsToCheck,
  type Measurement,
  type Sensor,
  type WanderKind,
} from '../model.js';

/** A snapshot averages over this long, and longer while slow sensors have yet to speak. */
const [SHORTEST_S, LONGEST_S] = [0.3, 1.5];
const MAX_SAMPLES = 64;

export interface Sighting {
  readonly sensor: Sensor;
  readonly value: number;
  /** Of its white noise, after averaging. */
  readonly variance: number;
  readonly wander: WanderKind;
  readonly wanderUnit: number;
}

export interface Snapshot {
  readonly user: User;
  readonly timeS: number;
  readonly spanS: number;
  /** The track's, until the survey refines it. */
  position: Vec3;
  sightings: readonly Sighting[];
}

export class SnapshotMaker {
  private samples = new Map<Sensor, { last: Measurement; residuals: number[] }>();
  private sinceS?: number;

  constructor(private readonly user: User) {}

  reset(): void {
    this.samples = new Map();
    this.sinceS = undefined;
  }

  /** Returns a snapshot when one is complete. */
  add(timeS: number, measurements: readonly Measurement[], filter: Filter): Snapshot | undefined {
    const { user, samples } = this;
    const sinceS = (this.sinceS ??= timeS);
    for (const measurement of measurements) {
      if (measurement.dimmed) continue;
      const { sensor, value } = measurement;
      const own = entryOf(samples, sensor, () => ({ last: measurement, residuals: [] }));
      if (own.residuals.length >= MAX_SAMPLES) continue;
      // The track only takes the motion out. Its own error is the same for all sensors, and is fitted later.
      own.residuals.push(
        residualOf(
          sensor,
          value,
          predict(sensor, user, filter.positionAt(measurement.timeS)).value,
        ),
      );
      own.last = measurement;
    }
    const spanS = timeS - sinceS;
    if (spanS < (samples.size < sensorsToCheck(user) ? LONGEST_S : SHORTEST_S)) return undefined;

    this.reset();
    this.sinceS = timeS;
    if (samples.size < sensorsToCheck(user)) return undefined;
    const position = filter.positionAt(timeS - (spanS < LONGEST_S / 2 ? spanS / 2 : 0));
    const sightings = [...samples].map(([sensor, { last, residuals }]) => ({
      sensor,
      value: predict(sensor, user, position).value + midmean(residuals),
      // A faint link's values each sum up the slots before.
      variance: last.variance / (last.faint ? 1 : residuals.length),
      wander: last.wander,
      wanderUnit: last.wanderUnit,
    }));
    return { user, timeS, spanS, position, sightings };
  }
}
