/** One user's track: feeds the filter, and keeps it in step with the survey. */
import type { User } from '../../layout.js';
import { advance, dot, type Vec2 } from '../../maths/geometry.js';
import { ellipse, plus, quadratic, scaledIdentity } from '../../maths/symmetric.js';
import type { Estimate, StationAim } from '../tracker.js';
import { Filter, type Linear, type Weighed } from './filter.js';
import { consensus, firstFix, fit, MAX_SIGMA_M, ownFix, type Fix, type Predictor } from './fix.js';
import { isDetour, predict, residualOf, type Measurement, type Sensor } from './model.js';
import { PoseDoubt, poseVariance, type Poses } from './pose-doubt.js';
import type { Sensors } from './sensors.js';
import { Sources, type MeasuredClue } from './sources.js';
import { Starter } from './starter.js';
import { SnapshotMaker } from './survey/snapshot.js';
import type { Survey } from './survey/survey.js';

/** Beyond this spread of the prediction, the model is not linear enough about it. */
const LINEAR_M = 0.2;
/** The chance of an outlier: after a good measurement, and after an outlier or on a dimmed path. */
const [RARE, LIKELY] = [0.01, 0.5];
/** The scale of an outlier's error, in metres and radians. */
const OUTLIER_SCALE = { range: 1, angle: 0.1 };

/** Where a station will sense the user. */
export interface Bearing extends StationAim {
  readonly sigmaRad: number;
}

export class Track {
  private readonly sources: Sources;
  private readonly starter: Starter;
  private readonly snapshots: SnapshotMaker;
  private readonly predictor: Predictor;
  private filter?: Filter;
  /** Those that the filter's state refers to. */
  private poses: Poses;
  private doubt?: PoseDoubt;

  constructor(
    user: User,
    private readonly sensors: Sensors,
    private readonly survey: Survey,
    private readonly coastS: number,
  ) {
    this.poses = survey.poses;
    this.predictor = (sensor, point) => predict(sensor, user, point, this.poses.errors.mean);
    this.sources = new Sources(sensors, survey);
    this.starter = new Starter(this.sources, this.predictor, coastS);
    this.snapshots = new SnapshotMaker(user);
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
    const clues = measurements.map((measurement) => this.sources.clue(measurement, timeS));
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
    const { starter, survey } = this;
    const measurements = given.map((measurement) => this.sources.remember(measurement));
    this.followSurvey();
    this.filter?.predict(timeS);

    let used = this.filter
      ? this.fuse(
          this.filter,
          measurements.filter(({ sensor }) => survey.trusts(sensor)),
        )
      : [];
    const fix = this.filter ? starter.rival(timeS) : starter.first(timeS);
    if (fix) used = this.begin(timeS, fix);

    const { filter } = this;
    if (!filter) return { stations: [] };
    const { position, covariance } = filter.placeAt(timeS);
    if (used.length > 0) starter.noteAccepted(timeS, position);
    if (timeS - starter.heardS > this.coastS || !(ellipse(covariance).major < MAX_SIGMA_M)) {
      this.filter = undefined;
      return { stations: [] };
    }

    const snapshot = this.snapshots.add(timeS, measurements, filter);
    if (snapshot) survey.add(snapshot);
    return {
      position,
      velocity: filter.velocity,
      covariance: plus(covariance, this.poseDoubt(filter).position),
      stations: [...new Set(used.map(({ sensor }) => sensor.station.id))],
    };
  }

  /** Returns the measurements that were accepted. */
  private fuse(filter: Filter, given: readonly Measurement[]): Measurement[] {
    const { timeS } = filter;
    const doubt = this.poseDoubt(filter);
    const prior = filter.placeAt(timeS);
    const clues = given
      .filter((each) =>
        filter.admit(each.sensor, this.survey.wanderOf(each) + doubt.of(each.sensor)),
      )
      .map((measurement) => this.sources.clue(measurement, timeS));
    for (const { sensor, value, variance } of clues) {
      if (sensor.kind !== 'range') continue;
      const { value: predicted, gradient } = this.predictor(sensor, prior.position);
      if (isDetour(sensor, value - predicted, variance + quadratic(prior.covariance, gradient)))
        this.sources.markReflected(sensor);
    }

    const isWide = clues.length > 1 && ellipse(prior.covariance).major > LINEAR_M;
    const agreed = isWide ? consensus(this.predictor, prior, clues, ownFix(clues)) : undefined;
    const measurements = (agreed ? [...new Set([...agreed.used, ...clues])] : clues).map(
      ({ measurement }) => measurement,
    );
    const weighed = filter.update(
      measurements.map((each) => this.linearise(each, filter, (agreed ?? prior).position)),
    );

    return measurements.filter((measurement, i) => {
      const source = this.sources.of(measurement);
      const result = weighed[i] as Weighed;
      if (!measurement.dimmed && !source.repeats.repeated) this.sensors.learn(measurement, result);
      source.refusingS = result.inlier > 0.5 ? undefined : (source.refusingS ?? timeS);
      return source.refusingS === undefined;
    });
  }

  private linearise(measurement: Measurement, filter: Filter, about: Vec2): Linear {
    const { sensor, value, variance, dimmed } = measurement;
    const { reflected, refusingS } = this.sources.of(measurement);
    const ageS = filter.timeS - measurement.timeS;
    const then = ageS === 0 ? about : advance(about, filter.velocity, -ageS);
    const { value: predicted, gradient } = this.predictor(sensor, then);
    const chance = dimmed || refusingS !== undefined ? LIKELY : RARE;
    return {
      sensor,
      value: residualOf(sensor, value, predicted) + dot(gradient, then),
      gradient,
      ageS,
      variance,
      outlierChance: reflected && sensor.kind === 'angle' ? 1 : chance,
      outlierScale: OUTLIER_SCALE[sensor.kind],
    };
  }

  private begin(timeS: number, { position, covariance, used }: Fix<MeasuredClue>): Measurement[] {
    // The fix only says where to linearise, so it starts wide. Its measurements are then fused like any others.
    this.filter = new Filter(timeS, {
      position,
      covariance: plus(scaledIdentity(LINEAR_M ** 2), covariance, 5 ** 2),
    });
    this.doubt = undefined;
    this.snapshots.reset();
    for (const source of this.sources.all.values())
      [source.refusingS, source.reflected] = [undefined, false];
    return this.fuse(
      this.filter,
      used.map(({ measurement }) => measurement),
    );
  }

  /** It is worked out anew when the survey changes, a sensor joins, or some time has passed. */
  private poseDoubt(filter: Filter): PoseDoubt {
    const { timeS } = filter;
    if (this.doubt?.holds(timeS, this.sources.all.size)) return this.doubt;
    const position = filter.positionAt(timeS);
    const parts = [...this.sources.all].map(([sensor, { latest }]) => ({
      sensor,
      predicted: this.predictor(sensor, position),
      variance: this.survey.trusts(sensor)
        ? latest.variance + this.survey.wanderOf(latest)
        : Infinity,
    }));
    return (this.doubt = new PoseDoubt(this.poses, parts, timeS));
  }

  private followSurvey(): void {
    const { poses } = this.survey;
    if (poses === this.poses) return;
    if (this.filter) {
      const isFollowed = (sensor: Sensor): boolean =>
        this.sources.all.get(sensor)?.refusingS === undefined;
      const { step, wanderSteps } = this.poseDoubt(this.filter).stepsTo(poses, isFollowed);
      this.filter.shift(step, wanderSteps);
    }
    [this.poses, this.doubt] = [poses, undefined];
  }
}
