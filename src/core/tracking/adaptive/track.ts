/** One user's track: begun, updated, and begun again or lost. */
import type { User } from '../../layout.js';
import { entryOf, maxBy } from '../../maths/collections.js';
import { advance, distance, dot } from '../../maths/geometry.js';
import { ellipse, plus, quadratic, scaledIdentity } from '../../maths/symmetric.js';
import type { Estimate, StationAim } from '../tracker.js';
import { Filter, type Weighed } from './filter.js';
import {
  consensus,
  firstFix,
  fit,
  MAX_SIGMA_M,
  ownFix,
  type Clue,
  type Fix,
  type Predictor,
} from './fix.js';
import {
  isDetour,
  predict,
  REFLECTION_S,
  residualOf,
  type Measurement,
  type Sensor,
} from './model.js';
import { PoseDoubt, poseVariance, type Poses } from './pose-doubt.js';
import { Repeats } from './repeats.js';
import type { Sensors } from './sensors.js';
import { MIN_SENSORS, SnapshotMaker } from './survey/snapshot.js';
import type { Survey } from './survey/survey.js';

/** A first fix may join measurements of different times; the user is taken to move this fast. */
const UNKNOWN_SPEED_M_S = 1;
/** Beyond this spread of the prediction, the model is not linear enough about it. */
const LINEAR_M = 0.2;
/** The chance of an outlier: after a good measurement, and after an outlier or on a dimmed path. */
const [RARE, LIKELY] = [0.01, 0.5];
/** The scale of an outlier's error, in metres and radians. */
const OUTLIER_SCALE = { range: 1, angle: 0.1 };
/** Most sensors must refuse a track for this long before it gives way to a place that more of them agree on. */
const REFUSAL_S = 0.25;
/** A track that nothing supports waits for as long as the user would need to get there, up to a limit. */
const FASTEST_M_S = 3;
const LONGEST_WAIT_S = 0.8;
/** Sensors that have disagreed for this long are not waited for any more. */
const DISAGREEMENT_S = 1;

/** Where a station will sense the user. */
export interface Bearing extends StationAim {
  readonly sigmaRad: number;
}

/** What a track keeps of one sensor. */
interface Source {
  readonly repeats: Repeats;
  latest: Measurement;
  /** Since when it has given only outliers. */
  refusingS?: number;
  /** Whether the last was a range that is too long, or the angle that came with one. */
  reflected?: boolean;
}

type MeasuredClue = Clue & { readonly measurement: Measurement };

export class Track {
  private readonly sources = new Map<Sensor, Source>();
  private readonly snapshots: SnapshotMaker;
  private readonly predictor: Predictor;
  private filter?: Filter;
  private poses: Poses;
  private doubt?: PoseDoubt;
  /** When a measurement was last accepted, and since when measurements have given no track. */
  private heardS = -Infinity;
  private unplacedS?: number;

  constructor(
    private readonly user: User,
    private readonly sensors: Sensors,
    private readonly survey: Survey,
    private readonly coastS: number,
  ) {
    this.poses = survey.poses;
    this.snapshots = new SnapshotMaker(user);
    this.predictor = (sensor, point) => predict(sensor, user, point, this.poses.errors.mean);
  }

  /** Changes nothing. Undefined without a track, or for a sensor that the model does not describe. */
  bearing(sensor: Sensor, timeS: number): Bearing | undefined {
    const { filter } = this;
    if (!filter || !this.survey.trusts(sensor)) return undefined;
    const predicted = this.predictor(sensor, filter.positionAt(timeS));
    const { value, gradient } = predicted;
    const { wander, variance } = filter.forecast(sensor, gradient, timeS) ?? {
      wander: 0,
      variance:
        quadratic(filter.placeAt(timeS).covariance, gradient) +
        poseVariance(this.poses.errors, sensor, predicted),
    };
    return {
      aoaRad: value + wander,
      rateRadS: dot(gradient, filter.velocity),
      sigmaRad: Math.sqrt(variance),
    };
  }

  /** The same for any sensor, given also what a slot has measured so far. */
  bearingsGiven(
    measurements: readonly Measurement[],
    timeS: number,
  ): ((sensor: Sensor) => Bearing) | undefined {
    const clues = measurements.map((measurement) => this.clue(measurement, timeS));
    const prior = this.filter?.placeAt(timeS);
    const place = prior
      ? fit(this.predictor, prior, clues, ownFix(clues) ?? prior.position)
      : firstFix(this.predictor, clues);
    if (!place) return undefined;
    return (sensor) => {
      const predicted = this.predictor(sensor, place.position);
      const variance =
        quadratic(place.covariance, predicted.gradient) +
        poseVariance(this.poses.errors, sensor, predicted);
      return { aoaRad: predicted.value, rateRadS: 0, sigmaRad: Math.sqrt(variance) };
    };
  }

  update(timeS: number, given: readonly Measurement[]): Estimate {
    const all = given.map((measurement) => this.remember(measurement));
    const measurements = all.filter(({ sensor }) => this.survey.trusts(sensor));
    this.followSurvey();
    this.filter?.predict(timeS);

    let used = this.filter ? this.fuse(this.filter, measurements) : [];
    const fix = this.betterFix(timeS);
    if (fix) used = this.begin(timeS, fix);
    if (used.length > 0) this.heardS = timeS;

    const place = timeS - this.heardS > this.coastS ? undefined : this.filter?.placeAt(timeS);
    if (!this.filter || !place || !(ellipse(place.covariance).major < MAX_SIGMA_M)) {
      this.filter = undefined;
      this.unplacedS = all.length > 0 ? (this.unplacedS ?? timeS) : this.unplacedS;
      return { stations: [] };
    }
    this.unplacedS = undefined;
    const snapshot = this.snapshots.add(timeS, all, this.filter);
    if (snapshot) this.survey.add(snapshot);
    return {
      position: place.position,
      velocity: this.filter.velocity,
      covariance: plus(place.covariance, this.poseDoubt(this.filter).position),
      stations: [...new Set(used.map(({ sensor }) => sensor.station.id))],
    };
  }

  private remember(measurement: Measurement): Measurement {
    const source = entryOf(this.sources, measurement.sensor, (): Source => ({
      repeats: new Repeats(),
      latest: measurement,
    }));
    source.latest = measurement;
    source.reflected = false;
    return source.repeats.weigh(measurement);
  }

  /** Returns the measurements that were accepted. */
  private fuse(filter: Filter, given: readonly Measurement[]): Measurement[] {
    const { timeS, velocity } = filter;
    const doubt = this.poseDoubt(filter);
    const prior = filter.placeAt(timeS);
    let about = prior.position;
    let measurements = given.filter((each) =>
      filter.admit(each.sensor, this.survey.wanderOf(each) + doubt.of(each.sensor)),
    );
    for (const measurement of measurements) {
      const { sensor, value, variance } = this.clue(measurement, timeS);
      if (sensor.kind !== 'range') continue;
      const { value: predicted, gradient } = this.predictor(sensor, prior.position);
      const reflected = isDetour(
        sensor,
        value - predicted,
        variance + quadratic(prior.covariance, gradient),
      );
      for (const each of Object.values(this.sensors.of(sensor.station))) {
        const source = this.sources.get(each);
        if (source) source.reflected = reflected;
      }
    }
    if (measurements.length > 1 && ellipse(prior.covariance).major > LINEAR_M) {
      const clues = measurements.map((measurement) => this.clue(measurement, timeS));
      const agreed = consensus(this.predictor, prior, clues, ownFix(clues));
      about = agreed.position;
      measurements = [...new Set([...agreed.used, ...clues])].map(({ measurement }) => measurement);
    }

    const verdicts = filter.update(
      measurements.map(({ sensor, value, variance, dimmed, timeS: madeS }) => {
        const { reflected, refusingS } = this.sources.get(sensor) as Source;
        const ageS = timeS - madeS;
        const then = advance(about, velocity, -ageS);
        const { value: predicted, gradient } = this.predictor(sensor, then);
        return {
          sensor,
          value: residualOf(sensor, value, predicted) + dot(gradient, then),
          gradient,
          ageS,
          variance,
          outlierChance:
            reflected && sensor.kind === 'angle'
              ? 1
              : dimmed || refusingS !== undefined
                ? LIKELY
                : RARE,
          outlierScale: OUTLIER_SCALE[sensor.kind],
        };
      }),
    );
    return measurements.filter((measurement, i) => {
      const [source, verdict] = [
        this.sources.get(measurement.sensor) as Source,
        verdicts[i] as Weighed,
      ];
      if (!measurement.dimmed && !source.repeats.repeated) this.sensors.learn(measurement, verdict);
      source.refusingS = verdict.inlier > 0.5 ? undefined : (source.refusingS ?? timeS);
      return source.refusingS === undefined;
    });
  }

  /** Where to begin a track: if there is none, or if more sensors agree on another place than on its own. */
  private betterFix(timeS: number): Fix<MeasuredClue> | undefined {
    const recent = this.recent(timeS);
    if (this.filter)
      return this.rivalFix(
        this.filter,
        recent.filter(({ latest }) => !latest.dimmed),
      );
    const clues = recent.map(({ latest }) => this.clue(latest, timeS));
    const fix = firstFix(this.predictor, clues);
    if (fix ?? timeS - (this.unplacedS ?? timeS) < DISAGREEMENT_S) return fix;

    // Any part that agrees with itself gives a track, and against that the survey can name the rest.
    const parts = [
      ...['angle', 'range'].map((kind) => clues.filter(({ sensor }) => sensor.kind === kind)),
      ...clues.map(({ sensor: { station } }) =>
        clues.filter(({ sensor }) => sensor.station === station),
      ),
    ];
    return maxBy(
      parts.flatMap((part) => firstFix(this.predictor, part) ?? []),
      ({ used }) => used.length,
    );
  }

  /** Reflections off one wall agree with each other, so a place that only they give must be slow to win. */
  private rivalFix(filter: Filter, recent: readonly Source[]): Fix<MeasuredClue> | undefined {
    const { timeS } = filter;
    const silentS = timeS - this.heardS;
    const isHeld = silentS < REFUSAL_S;
    const refusing = recent.filter(
      ({ refusingS = timeS, reflected }) =>
        timeS - refusingS >= (reflected && isHeld ? REFLECTION_S : REFUSAL_S),
    ).length;
    if (refusing === 0 || refusing < recent.length / 2) return undefined;

    const fix = firstFix(
      this.predictor,
      recent.map(({ latest }) => this.clue(latest, timeS)),
    );
    if (!fix || fix.used.length <= recent.length - refusing) return undefined;
    const walkS = distance(fix.position, filter.positionAt(timeS)) / FASTEST_M_S;
    const wins = isHeld
      ? fix.used.length >= MIN_SENSORS
      : silentS >= Math.min(walkS, LONGEST_WAIT_S);
    return wins ? fix : undefined;
  }

  private begin(timeS: number, { position, covariance, used }: Fix<MeasuredClue>): Measurement[] {
    // The fix only says where to linearise. Its measurements are then fused like any others.
    this.filter = new Filter(timeS, {
      position,
      covariance: plus(scaledIdentity(LINEAR_M ** 2), covariance, 25),
    });
    this.doubt = undefined;
    this.snapshots.reset();
    for (const source of this.sources.values()) source.refusingS = undefined;
    return this.fuse(
      this.filter,
      used.map(({ measurement }) => measurement),
    );
  }

  /** The trusted sensors that have spoken since about when the track last accepted one. */
  private recent(timeS: number): Source[] {
    return [...this.sources.values()].filter(
      ({ latest }) =>
        latest.timeS > this.heardS - REFUSAL_S &&
        timeS - latest.timeS < this.coastS &&
        this.survey.trusts(latest.sensor),
    );
  }

  private clue(measurement: Measurement, timeS: number): MeasuredClue {
    const { sensor, value } = measurement;
    const range = this.sources.get(this.sensors.of(sensor.station).range)?.latest.value;
    const perMetre = sensor.kind === 'range' ? 1 : 1 / Math.max(1, range ?? 3);
    const moved = UNKNOWN_SPEED_M_S * (timeS - measurement.timeS) * perMetre;
    const pose = poseVariance(this.poses.errors, sensor, {
      value,
      gradient: { x: perMetre * Math.SQRT1_2, y: perMetre * Math.SQRT1_2 },
      own: 1,
    });
    return {
      sensor,
      value,
      measurement,
      variance: measurement.variance + this.survey.wanderOf(measurement) + pose + moved ** 2,
    };
  }

  /** It is worked out anew when the survey changes, a sensor joins, or some time has passed. */
  private poseDoubt(filter: Filter): PoseDoubt {
    const { timeS } = filter;
    if (this.doubt?.holds(timeS, this.sources.size)) return this.doubt;
    const sensors = [...this.sources].map(([sensor, { latest, refusingS }]) => ({
      sensor,
      predicted: this.predictor(sensor, filter.positionAt(timeS)),
      variance:
        refusingS === undefined && timeS - latest.timeS < this.coastS && this.survey.trusts(sensor)
          ? latest.variance + this.survey.wanderOf(latest)
          : Infinity,
    }));
    return (this.doubt = new PoseDoubt(this.poses, sensors, timeS));
  }

  private followSurvey(): void {
    const { poses } = this.survey;
    if (poses === this.poses) return;
    if (this.filter) {
      const { step, wanderSteps } = this.poseDoubt(this.filter).stepsTo(poses);
      this.filter.shift(step, wanderSteps);
    }
    [this.poses, this.doubt] = [poses, undefined];
  }
}
