/** What all users' measurements tell of the stations: their true poses and delays, and which disagree. */
import type { Layout, Station } from '../../../layout.js';
import { entryOf } from '../../../maths/collections.js';
import { distance, radians, type Vec2 } from '../../../maths/geometry.js';
import type { SurveyResult } from '../../tracker.js';
import { DELAY, REFLECTION_S, type Sensor } from '../model.js';
import { adjust, judge, unadjusted, type Adjustment, type Prior } from './adjust.js';
import { describeSurvey, type Knock } from './findings.js';
import { MIN_SENSORS, type Sighting, type Snapshot } from './snapshot.js';
import { DISAGREES, Watch, type Spell } from './watch.js';

/** The newest places that are kept. */
const MAX_PLACES = 300;
/** Errors repeat at the same place, so snapshots closer than this share of the distance to a station count once. */
const SAME_PLACE = 1 / 20;
/** Multiplications for each update of a user: a tenth of a millisecond or so. */
const WORK_PER_UPDATE = 40_000;
/** A sensor must disagree for this long to have been knocked. A range that is too long may be a reflection. */
const KNOCK_S = 1;

/** After this many new beginnings within that time, no pose explains the station. */
export const MAX_RELEARNT = 3;
const CALM_S = 20;
const DISCORD_S = 2;
/** What a knock may have done. */
const USUAL_KNOCK_RAD = radians(15);
const KNOCK_TURN_RAD = 0.5;
const KNOCK_MOVE_M = 0.5;

export class Survey {
  poses: Adjustment;
  private prior: Prior;
  private places: { readonly centre: Vec2; snapshot: Snapshot }[] = [];
  /** Since when most sensors have disagreed, and how often that made it begin again. */
  private discord = { sinceS: Infinity, restarts: 0, lastS: -Infinity };
  private readonly watches = new Map<Sensor, Watch>();
  private readonly knocks = new Map<Station, Knock>();
  private adjusting?: Generator<number, Adjustment>;
  /** Steps still to take. One is not enough for large errors. */
  private stepsDue = 0;
  private cached?: SurveyResult;

  constructor(private readonly layout: Layout) {
    this.prior = priorOf(layout);
    this.poses = unadjusted(this.prior);
  }

  get result(): SurveyResult {
    const { layout, prior, poses, watches, knocks } = this;
    return (this.cached ??= describeSurvey({
      layout,
      prior,
      adjustment: poses,
      watches,
      knocks,
      isDiscordant: this.discord.restarts > 1,
    }));
  }

  readonly trusts = (sensor: Sensor): boolean => this.watches.get(sensor)?.wrongGain === undefined;

  /** Whether a sensor's pose was learnt anew so lately that it may have been learnt from a reflection. */
  isFresh(sensor: Sensor, timeS: number): boolean {
    return timeS - (this.watches.get(sensor)?.relearntS ?? -Infinity) < CALM_S;
  }

  wanderOf({ wander, wanderUnit }: Pick<Sighting, 'wander' | 'wanderUnit'>): number {
    return this.poses.wanderScales[wander] * wanderUnit ** 2;
  }

  add(snapshot: Snapshot): void {
    const judged = judge(snapshot, this.poses, this.trusts);
    const trusted = judged.map(({ sighting }) => sighting.sensor).filter(this.trusts);
    const agreeing = judged.filter(({ weight, surprise }) => weight > 0 && surprise <= DISAGREES);
    for (const each of judged) {
      const { sensor } = each.sighting;
      // It takes three others to say that the fault is this one's.
      if (agreeing.filter((other) => other !== each).length < MIN_SENSORS) continue;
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
    // Until now that sensor has bent the others' poses, so they are fitted afresh.
    if (!trusted.every(this.trusts)) this.refit();
    if (judged.length > MIN_SENSORS)
      this.noticeDiscord(
        agreeing.length < Math.max(MIN_SENSORS, judged.length / 2),
        snapshot.timeS,
      );
    for (const station of new Set(judged.map(({ sighting }) => sighting.sensor.station)))
      this.noticeKnock(station, snapshot.timeS);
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
    for (const watch of this.watches.values()) watch.spell = undefined;
  }

  /** A station that disagrees for long is forgotten, and learnt again from a wide prior. */
  private noticeKnock(station: Station, timeS: number): void {
    const disagreeing = [...this.watches].filter(
      ([sensor, { spell }]) =>
        sensor.station === station && spell && spell.snapshots >= 3 && this.trusts(sensor),
    );
    const [sensor] = disagreeing[0] ?? [];
    if (!sensor) return;
    const spellOf = (kind: Sensor['kind']): Spell | undefined =>
      disagreeing.find(([each]) => each.kind === kind)?.[1].spell;
    const [angle, range] = [spellOf('angle'), spellOf('range')];
    const sinceS = Math.min(angle?.sinceS ?? Infinity, range?.sinceS ?? Infinity);
    const isLong = [...this.watches].some(
      ([each, { spell }]) =>
        each.station === station && each.kind === 'range' && (spell?.residual ?? 0) > 0,
    );
    const agreedBefore = ({ snapshot }: { snapshot: Snapshot }): boolean =>
      snapshot.timeS < sinceS - KNOCK_S &&
      snapshot.sightings.some((sighting) => sighting.sensor === sensor);
    const wasSurveyed = this.places.some(agreedBefore);
    // A wall right beside a station lengthens the range but little, and turns the angle by far more than a knock.
    const isFar = wasSurveyed && Math.abs(angle?.residual ?? 0) > USUAL_KNOCK_RAD;
    if (timeS - sinceS < (isLong || isFar ? REFLECTION_S : KNOCK_S)) return;

    const { mean, sigma } = this.prior;
    const widths = range
      ? [KNOCK_MOVE_M, KNOCK_MOVE_M, KNOCK_TURN_RAD, Math.abs(range.residual)]
      : [0, 0, KNOCK_TURN_RAD, 0];
    const freed = widths.flatMap((width, i) =>
      width > 0 && sigma[sensor.first + i] ? [[sensor.first + i, width] as const] : [],
    );
    if (freed.length === 0) return;

    const errors = this.poses.errors.copy();

    if (wasSurveyed) this.knocks.set(station, { timeS: sinceS });
    for (const [i, width] of freed) {
      // A knock leaves the radio's delay as it was.
      if (wasSurveyed && i === sensor.first + DELAY)
        [mean[i], sigma[i]] = [errors.mean[i]!, Math.sqrt(errors.at(i, i))];
      else sigma[i] = Math.max(sigma[i]!, width);
      errors.add(i, i, sigma[i] ** 2);
    }
    const isStale = (sighting: Sighting): boolean =>
      sighting.sensor.station === station &&
      (range !== undefined || sighting.sensor.kind === 'angle');
    for (const { snapshot } of this.places) {
      if (snapshot.timeS - snapshot.spanS <= sinceS)
        snapshot.sightings = snapshot.sightings.filter((sighting) => !isStale(sighting));
    }
    for (const [, watch] of disagreeing) {
      watch.relearnt = timeS - watch.relearntS < CALM_S ? watch.relearnt + 1 : 1;
      [watch.relearntS, watch.spell] = [timeS, undefined];
    }
    this.poses = { ...this.poses, errors, expected: errors, fitted: errors };
    this.adjusting = undefined;
  }
}

function priorOf(layout: Layout): Prior {
  const sigmas = layout.stations.flatMap((station) => [
    station.positionSigmaM,
    station.positionSigmaM,
    station.orientationSigmaRad,
    station.rangeOffsetSigmaM,
  ]);
  return { mean: new Float64Array(sigmas.length), sigma: Float64Array.from(sigmas) };
}
