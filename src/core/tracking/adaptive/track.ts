/** The life of one user's track: begun, updated, doubted, lost. */
import type { Layout, User } from '../../layout.js';
import { difference } from '../../maths/geometry.js';
import { ellipse, inverse, plus, quadratic } from '../../maths/symmetric.js';
import type { Observation } from '../../observations/observation.js';
import type { Estimate } from '../tracker.js';
import type { Place } from './belief.js';
import { firstFix, MAX_SIGMA_M, ownFix } from './first-fix.js';
import { sensorOf, type Measurement } from './measurement.js';
import { MotionFilter } from './motion-filter.js';
import { Sensors } from './sensors.js';
import { fit, GATE_SIGMAS, type Solution } from './solve.js';
import { step, type Step } from './step.js';
import { TurnWatch } from './turn.js';

/** A first fix may join measurements of different times; the user is taken to move this fast. */
const UNKNOWN_SPEED_M_S = 1;
/** A range that drift may have moved further than this does not begin a track. */
const MAX_DRIFT_SIGMA_M = 0.25;
/** The track is questioned once it has refused more than it took for this long and this often. */
const DOUBT_S = 0.25;
const DOUBT_UPDATES = 3;
/** No motion explains a step of this many standard deviations. */
const JUMP_SIGMAS = 10;

export class Track {
  private readonly sensors: Sensors;
  private readonly turns: TurnWatch;
  /** The newest angle and range of each station. */
  private readonly recent = new Map<string, Measurement>();
  private filter?: MotionFilter;
  private forecast?: MotionFilter;
  private doubt?: { sinceS: number; weight: number };
  /** When a measurement was last accepted. */
  private heardS = -Infinity;

  constructor(
    private readonly layout: Layout,
    user: User,
  ) {
    this.sensors = new Sensors(layout, user);
    this.turns = new TurnWatch(layout.tracking.coast_s);
  }

  /** Where the user is thought to be, given what a slot has `seen` so far. Changes nothing. */
  expect(timeS: number, seen: readonly Observation[]): Place | undefined {
    const prior = this.predicted(timeS)?.belief;
    const measurements = this.sensors.measurements(seen);
    if (!prior) return firstFix(measurements);
    return measurements.length
      ? fit(prior, measurements, ownFix(measurements) ?? prior.position)
      : prior;
  }

  update(timeS: number, observations: readonly Observation[]): Estimate {
    const measurements = this.sensors.measurements(observations);
    this.remember(observations, measurements);
    const predicted = this.predicted(timeS);
    const solution = predicted
      ? this.follow(predicted, measurements)
      : this.begin(timeS, this.freshFix(timeS));
    if (solution?.used.length) this.heardS = timeS;
    if (timeS - this.heardS > this.layout.tracking.coast_s) this.filter = undefined;
    this.forecast = undefined;

    if (!this.filter || !solution) return { stations: [] };
    const { position, velocity, covariance } = this.filter.belief;
    return {
      position,
      velocity,
      covariance,
      stations: [...new Set(solution.used.map(({ station }) => station))],
    };
  }

  private predicted(timeS: number): MotionFilter | undefined {
    if (this.forecast?.timeS !== timeS) this.forecast = this.filter?.predict(timeS);
    const { forecast } = this;
    return forecast && ellipse(forecast.belief.covariance).major < MAX_SIGMA_M
      ? forecast
      : undefined;
  }

  private begin(timeS: number, fix: Solution | undefined): Solution | undefined {
    this.filter = fix && MotionFilter.start(timeS, fix);
    this.doubt = undefined;
    this.turns.reset();
    return fix;
  }

  private follow(predicted: MotionFilter, measured: readonly Measurement[]): Solution | undefined {
    const own = step(predicted, measured);
    const turned = this.filter && this.turns.check(this.filter, own, measured);
    if (turned) this.doubt = undefined;
    const fix = turned ? undefined : this.betterFix(predicted, own);
    if (fix) return this.begin(predicted.timeS, fix);

    const { measurements, solution, filter } = turned ?? own;
    this.sensors.learn(measurements, solution);
    this.filter = filter;
    return solution;
  }

  /** Where to begin again, if the track is doubted or has jumped and the measurements agree on it. */
  private betterFix(
    { timeS, belief }: MotionFilter,
    { measurements, solution }: Step,
  ): Solution | undefined {
    const doubted = this.doubts(timeS, measurements.length, solution.used.length);
    const jumped = sigmasApart(solution, belief) > JUMP_SIGMAS;
    const fix = doubted || jumped ? this.freshFix(timeS) : undefined;
    // A doubted track gives way to any fix that its gate refuses, or it could refuse it for ever.
    const limit = doubted ? GATE_SIGMAS : JUMP_SIGMAS;
    return fix && sigmasApart(fix, belief) > limit ? fix : undefined;
  }

  /** Refusals add to the doubt; twice as many acceptances take it away. */
  private doubts(timeS: number, offered: number, accepted: number): boolean {
    if (offered === 0) return false;
    const change = (offered - 1.5 * accepted) / offered;
    const weight = Math.min(2 * DOUBT_UPDATES, (this.doubt?.weight ?? 0) + change);
    this.doubt = weight > 0 ? { sinceS: this.doubt?.sinceS ?? timeS, weight } : undefined;
    return weight >= DOUBT_UPDATES && timeS - (this.doubt?.sinceS ?? timeS) >= DOUBT_S;
  }

  private remember(
    observations: readonly Observation[],
    measurements: readonly Measurement[],
  ): void {
    for (const measurement of measurements) {
      const { kind, station } = measurement;
      const unsettled = (observation: Observation): boolean =>
        kind === 'range' &&
        observation.station === station &&
        (observation.driftSigmaM ?? 0) > MAX_DRIFT_SIGMA_M;
      if (!observations.some(unsettled)) this.recent.set(sensorOf(measurement), measurement);
    }
  }

  private freshFix(timeS: number): Solution | undefined {
    const recent = [...this.recent.values()].filter(
      (each) =>
        each.timeS > this.heardS - DOUBT_S && timeS - each.timeS < this.layout.tracking.coast_s,
    );
    const reachM = Math.max(1, ...recent.map(({ kind, value }) => (kind === 'range' ? value : 0)));
    return firstFix(
      recent.map((measurement) => {
        const movedM = UNKNOWN_SPEED_M_S * (timeS - measurement.timeS);
        const moved = measurement.kind === 'range' ? movedM : movedM / reachM;
        return { ...measurement, variance: measurement.variance + moved ** 2 };
      }),
    );
  }
}

function sigmasApart(a: Place, b: Place): number {
  const information = inverse(plus(a.covariance, b.covariance));
  return Math.sqrt(quadratic(information, difference(a.position, b.position)));
}
