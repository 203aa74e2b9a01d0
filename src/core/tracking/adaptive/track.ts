/** One user's track: feeds the filter, and keeps it in step with the survey. */
import type { User } from '../../layout.js';
import { advance3, diagonal, dot3, plus3, quadratic3, type Vec3 } from '../../maths/space.js';
import { ellipse } from '../../maths/symmetric.js';
import type { Estimate } from '../tracker.js';
import { agree, type Bearing, type Heading } from './bearing.js';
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
const OUTLIER_SCALE = { range: 1, angle: 0.1, elevation: 0.1 };
/** A faint link's likelihood is of use while the prediction is within this share of a lobe. */
const FAINT_LOBES = 0.6;
/** Until then its value pulls the track in. That sums up many slots, so each counts for this much less. */
const FAINT_REPEATS = 4;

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
    private readonly user: User,
    private readonly sensors: Sensors,
    private readonly survey: Survey,
    private readonly coastS: number,
  ) {
    this.poses = survey.poses;
    this.predictor = (sensor, point) => predict(sensor, user, point, this.poses.errors.mean);
    this.sources = new Sources(sensors, survey);
    this.starter = new Starter(user, this.sources, this.predictor, coastS);
    this.snapshots = new SnapshotMaker(user);
  }

  /** Changes nothing. Undefined without a track, or for sensors that the model does not describe. */
  bearing(sensors: readonly Sensor[], timeS: number): Bearing | undefined {
    const { filter } = this;
    if (!filter || !sensors.every(this.survey.trusts)) return undefined;
    return sensors.map((sensor) => this.heading(filter, sensor, timeS));
  }

  /** The same for any sensors, given also what a slot has measured so far. */
  bearingsGiven(
    measurements: readonly Measurement[],
    timeS: number,
  ): ((sensors: readonly Sensor[]) => Bearing) | undefined {
    const clues = measurements.map((measurement) => this.sources.clue(measurement, timeS));
    const prior = this.filter?.placeAt(timeS);
    const place = prior
      ? fit(this.predictor, prior, clues, ownFix(clues, prior.position.z) ?? prior.position)
      : firstFix(this.predictor, this.user, clues);
    if (!place) return undefined;
    return (sensors) =>
      sensors.map((sensor) => {
        const predicted = this.predictor(sensor, place.position);
        const variance =
          quadratic3(place.covariance, predicted.gradient) +
          poseVariance(this.poses.errors, sensor, predicted);
        return { angleRad: predicted.value, rateRadS: 0, sigmaRad: Math.sqrt(variance) };
      });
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
    const { velocity } = filter;
    const { xx, xy, yy, zz } = plus3(covariance, this.poseDoubt(filter).position);
    const stations = [...new Set(used.map(({ sensor }) => sensor.station.id))];
    if (this.user.heightSigmaM > 0)
      return { position, velocity, covariance: { xx, xy, yy, zz }, stations };
    return {
      position: { x: position.x, y: position.y },
      velocity: { x: velocity.x, y: velocity.y },
      covariance: { xx, xy, yy },
      stations,
    };
  }

  private heading(filter: Filter, sensor: Sensor, timeS: number): Heading {
    const predicted = this.predictor(sensor, filter.positionAt(timeS));
    const { value, gradient } = predicted;
    const { wander, variance } = filter.forecast(sensor, gradient, timeS) ?? {
      wander: 0,
      variance:
        quadratic3(filter.placeAt(timeS).covariance, gradient) +
        poseVariance(this.poses.errors, sensor, predicted),
    };
    return {
      angleRad: value + wander,
      rateRadS: dot3(gradient, filter.velocity),
      sigmaRad: Math.sqrt(variance),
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
      if (isDetour(sensor, value - predicted, variance + quadratic3(prior.covariance, gradient)))
        this.sources.markReflected(sensor);
    }

    const isWide = clues.length > 1 && ellipse(prior.covariance).major > LINEAR_M;
    const agreed = isWide
      ? consensus(this.predictor, prior, clues, ownFix(clues, prior.position.z))
      : undefined;
    const measurements = (agreed ? [...new Set([...agreed.used, ...clues])] : clues).map(
      ({ measurement }) => measurement,
    );
    const weighed = filter.update(
      measurements.map((each) => this.linearise(each, filter, (agreed ?? prior).position)),
    );

    return measurements.filter((measurement, i) => {
      const source = this.sources.of(measurement);
      const result = weighed[i] as Weighed;
      if (!measurement.dimmed && !measurement.faint && !source.repeats.repeated)
        this.sensors.learn(measurement, result);
      source.refusingS = result.inlier > 0.5 ? undefined : (source.refusingS ?? timeS);
      return source.refusingS === undefined;
    });
  }

  private linearise(measurement: Measurement, filter: Filter, about: Vec3): Linear {
    const { sensor, value, variance, dimmed, faint } = measurement;
    const { reflected, refusingS } = this.sources.of(measurement);
    const ageS = filter.timeS - measurement.timeS;
    const then = ageS === 0 ? about : advance3(about, filter.velocity, -ageS);
    const { value: predicted, gradient } = this.predictor(sensor, then);
    const chance = dimmed || refusingS !== undefined ? LIKELY : RARE;
    const origin = dot3(gradient, then);
    const expected = faint && !reflected && this.heading(filter, sensor, filter.timeS);
    const isNear =
      expected &&
      expected.sigmaRad < FAINT_LOBES * faint.widthRad &&
      agree([expected], [{ angleRad: value, rateRadS: 0, sigmaRad: Math.sqrt(variance) }]);
    return {
      sensor,
      value: residualOf(sensor, value, predicted) + origin,
      gradient,
      ageS,
      variance: faint ? FAINT_REPEATS * variance : variance,
      likelihood: isNear ? (linear) => faint.likelihood(linear - origin + predicted) : undefined,
      outlierChance: reflected && sensor.kind !== 'range' ? 1 : chance,
      outlierScale: OUTLIER_SCALE[sensor.kind],
    };
  }

  private begin(timeS: number, { position, covariance, used }: Fix<MeasuredClue>): Measurement[] {
    // The fix only says where to linearise, so it starts wide. Its measurements are then fused like any others.
    this.filter = new Filter(this.user, timeS, {
      position,
      covariance: plus3(diagonal(LINEAR_M ** 2), covariance, 5 ** 2),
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
    return (this.doubt = new PoseDoubt(this.user, this.poses, parts, timeS));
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
