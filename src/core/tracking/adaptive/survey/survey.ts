/** What all users' measurements tell of the stations: their true poses and delays, and which disagree. */
import type { Layout, Listener, Station } from '../../../layout.js';
import { entryOf } from '../../../maths/collections.js';
import { Gaussian } from '../../../maths/gaussian.js';
import { distance } from '../../../maths/geometry.js';
import type { Vec3 } from '../../../maths/space.js';
import type { Observation } from '../../../observations/observation.js';
import type { SurveyResult } from '../../tracker.js';
import { DELAY, DX, errorsPerStation, sensorsToCheck, TURN, type Sensor } from '../model.js';
import { adjust, unadjusted, type Adjustment, type Prior } from './adjust.js';
import { describeSurvey } from './findings.js';
import { judge } from './judge.js';
import { knockOf, type Knock } from './knock.js';
import { LobeWatch } from './lobe-watch.js';
import { MirrorWatch } from './mirror-watch.js';
import type { Sighting, Snapshot } from './snapshot.js';
import { CALM_S, DISAGREES, Watch } from './watch.js';

/** The newest places that are kept. */
const MAX_PLACES = 300;
/** Errors repeat at the same place, so snapshots closer than this share of the distance to a station count once. */
const SAME_PLACE = 1 / 20;
/** Multiplications for each update of a user: a tenth of a millisecond or so. */
const WORK_PER_UPDATE = 40_000;
/** If most sensors disagree for this long, the survey begins again. */
const DISCORD_S = 2;
/** A turn within this many stated sigmas is what the site says. */
const STATED_SIGMAS = 3;
/** How far off the span of a codebook, or the gain of an angle finder, may be. */
const GAIN_SIGMA = 0.1;

export class Survey {
  poses: Adjustment;
  private prior: Prior;
  private places: { readonly centre: Vec3; snapshot: Snapshot }[] = [];
  /** Since when most sensors have disagreed, and how often that made it begin again. */
  private discord = { sinceS: Infinity, restarts: 0, lastS: -Infinity };
  private readonly watches = new Map<Sensor, Watch>();
  private readonly knocks = new Map<Station, Knock>();
  private readonly lobes = new LobeWatch();
  private readonly mirror = new MirrorWatch();
  private readonly stated: Gaussian;
  private adjusting?: Generator<number, Adjustment>;
  /** Steps still to take. One is not enough for large errors. */
  private stepsDue = 0;
  private snapshots = 0;
  private cached?: SurveyResult;

  constructor(private readonly layout: Layout) {
    this.prior = priorOf(layout);
    this.poses = unadjusted(this.prior);
    this.stated = this.poses.errors;
  }

  get result(): SurveyResult {
    const { layout, prior, poses, watches, knocks } = this;
    return (this.cached ??= describeSurvey({
      layout,
      prior,
      adjustment: poses,
      watches,
      knocks,
      wideLobes: this.lobes.wide,
      snapshots: this.snapshots,
      isMirrored: this.mirror.isMirrored,
      isDiscordant: this.discord.restarts > 1,
    }));
  }

  readonly trusts = (sensor: Sensor): boolean => {
    const watch = this.watches.get(sensor);
    return !watch || (watch.wrongGain === undefined && !watch.isRestless);
  };

  /** Whether a sensor's pose was learnt anew so lately that it may have been learnt from a reflection. */
  isFresh(sensor: Sensor, timeS: number): boolean {
    return this.watches.get(sensor)?.isFresh(timeS) ?? false;
  }

  wanderOf({ wander, wanderUnit }: Pick<Sighting, 'wander' | 'wanderUnit'>): number {
    return this.poses.wanderScales[wander] * wanderUnit ** 2;
  }

  noteLobe(station: Listener, observation: Observation): void {
    if (this.lobes.add(station, observation)) this.cached = undefined;
  }

  add(snapshot: Snapshot): void {
    this.mirror.add(snapshot, this.stated);
    const judged = judge(snapshot, this.poses, this.trusts);
    const enough = sensorsToCheck(snapshot.user);
    const trusted = judged.map(({ sighting }) => sighting.sensor).filter(this.trusts);
    const agreeing = judged.filter(({ weight, surprise }) => weight > 0 && surprise <= DISAGREES);
    for (const each of judged) {
      const { sensor } = each.sighting;
      // It takes others that check each other to say that the fault is this one's.
      if (agreeing.filter((other) => other !== each).length < enough) continue;
      const watch = entryOf(this.watches, sensor, () => new Watch(sensor));
      watch.addResidual(each, snapshot);
      // A mirror image has both the wrong angle and the wrong range, and moves wrongly too.
      const own = judged.filter(({ sighting }) => sighting.sensor.station === sensor.station);
      if (own.length < 2 || own.some(({ surprise }) => surprise <= DISAGREES))
        watch.addMove(
          each.sighting,
          snapshot,
          each.sighting.variance + this.wanderOf(each.sighting),
        );
    }
    this.keep(snapshot);
    this.snapshots++;

    if (judged.length > enough)
      this.noticeDiscord(agreeing.length < Math.max(enough, judged.length / 2), snapshot.timeS);
    for (const station of new Set(judged.map(({ sighting }) => sighting.sensor.station)))
      this.noticeKnock(station, snapshot.timeS);
    // Until now that sensor has bent the others' poses, so they are fitted afresh.
    if (!trusted.every(this.trusts)) this.refit();
    this.stepsDue = 3;
    this.cached = undefined;
  }

  /** Does a bounded part of the adjustment. */
  work(budget = WORK_PER_UPDATE): void {
    for (let left = budget; left > 0 && (this.adjusting ?? this.stepsDue > 0);) {
      if (!this.adjusting) {
        this.stepsDue--;
        this.adjusting = adjust(
          this.places.map(({ snapshot }) => snapshot),
          this.prior,
          this.poses,
          this.trusts,
        );
      }
      const { done, value } = this.adjusting.next();
      if (!done) {
        left -= value;
        continue;
      }
      this.adjusting = this.cached = undefined;
      if (value.errors.mean.every(Number.isFinite)) this.poses = value;
    }
  }

  private keep(snapshot: Snapshot): void {
    const { position, sightings } = snapshot;
    const nearM =
      SAME_PLACE *
      Math.min(...sightings.map(({ sensor }) => distance(sensor.station.position, position)));
    const same = this.places.findIndex(({ centre }) => distance(centre, position) < nearM);
    const [replaced] = same < 0 ? [] : this.places.splice(same, 1);
    if (this.places.push({ centre: replaced?.centre ?? position, snapshot }) > MAX_PLACES)
      this.places.shift();
  }

  /** If most sensors disagree for long, it is the survey that is wrong, as after a start among reflections. */
  private noticeDiscord(disagree: boolean, timeS: number): void {
    const { discord } = this;
    discord.sinceS = disagree ? Math.min(discord.sinceS, timeS) : Infinity;
    if (timeS - discord.lastS > CALM_S) discord.restarts = 0;
    if (timeS - discord.sinceS < DISCORD_S) return;
    this.discord = { sinceS: Infinity, restarts: discord.restarts + 1, lastS: timeS };
    this.places = [];
    this.watches.clear();
    this.refit();
  }

  private refit(): void {
    this.prior = priorOf(this.layout);
    this.poses = unadjusted(this.prior);
    this.adjusting = undefined;
    this.knocks.clear();
    for (const watch of this.watches.values()) watch.endSpell();
  }

  /** A station that disagrees for long is forgotten, and learnt again from a wide prior. */
  private noticeKnock(station: Station, timeS: number): void {
    const watches = [...this.watches.values()].filter(
      ({ sensor }) => sensor.station === station && this.trusts(sensor),
    );
    const knock = knockOf(watches, timeS, (sensor, beforeS) =>
      this.places.some(
        ({ snapshot }) =>
          snapshot.timeS < beforeS && snapshot.sightings.some((each) => each.sensor === sensor),
      ),
    );
    if (!knock) return;
    const { first } = knock.sensors[0]!;
    const isStated = (turnRad: number): boolean =>
      Math.abs(turnRad) < STATED_SIGMAS * station.orientationSigmaRad;
    const learntRad = this.poses.fitted.mean[first + TURN]!;
    if (!this.loosen(first, knock)) return;

    const isStale = ({ sensor }: Sighting): boolean =>
      sensor.station === station && (knock.sigmas[DX]! > 0 || sensor.kind !== 'range');
    for (const { snapshot } of this.places) {
      if (snapshot.timeS - snapshot.spanS <= knock.sinceS)
        snapshot.sightings = snapshot.sightings.filter((each) => !isStale(each));
    }
    // Back where the site has it: what was learnt before was a reflection, or has been put right.
    if (!isStated(learntRad) && isStated(learntRad + knock.turnRad)) {
      for (const { sensor } of watches) this.watches.delete(sensor);
      this.knocks.delete(station);
      return;
    }
    if (knock.wasSurveyed) this.knocks.set(station, knock);
    for (const watch of watches)
      if (knock.sensors.includes(watch.sensor)) watch.noteRelearning(timeS);
  }

  /** Widens what the knock may have changed. False if the site states all of that as exact. */
  private loosen(first: number, { sigmas, wasSurveyed }: Knock): boolean {
    const { mean, sigma, perStation } = this.prior;
    const loose = [...sigmas.keys()].filter(
      (part) => part < perStation && sigmas[part]! > 0 && sigma[first + part]! > 0,
    );
    if (loose.length === 0) return false;
    const errors = this.poses.errors.copy();
    for (const part of loose) {
      const i = first + part;
      // A knock leaves the radio's delay as it was.
      if (part === DELAY && wasSurveyed)
        [mean[i], sigma[i]] = [errors.mean[i]!, Math.sqrt(errors.at(i, i))];
      else sigma[i] = Math.max(sigma[i]!, sigmas[part]!);
      errors.add(i, i, sigma[i] ** 2);
    }
    this.poses = { ...this.poses, errors, expected: errors, fitted: errors };
    this.adjusting = undefined;
    return true;
  }
}

function priorOf(layout: Layout): Prior {
  const perStation = errorsPerStation(layout);
  const sigmas = layout.stations.flatMap(
    ({ positionSigmaM, orientationSigmaRad, rangeOffsetSigmaM, array }) => {
      const gainSigma =
        orientationSigmaRad > 0 && !array?.pattern && array?.steering !== 'mechanical'
          ? GAIN_SIGMA
          : 0;
      return [
        positionSigmaM,
        positionSigmaM,
        orientationSigmaRad,
        rangeOffsetSigmaM,
        gainSigma,
        positionSigmaM,
        orientationSigmaRad,
      ].slice(0, perStation);
    },
  );
  return { mean: new Float64Array(sigmas.length), sigma: Float64Array.from(sigmas), perStation };
}
