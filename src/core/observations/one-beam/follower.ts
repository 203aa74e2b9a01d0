/**
 * A station with one beam and a meter: it finds its source by a scan, follows it by small excursions, and seeks it again
 * when it fades. What it knows follows from its readings alone, so a replay needs no stage.
 */
import { codebookOf } from '../../beams/codebook.js';
import { allBeams } from '../../beams/lens.js';
import { listens, type FrontEnd, type Station, type TrackingSettings } from '../../layout.js';
import { clamp, degrees } from '../../maths/geometry.js';
import type { Level, Observation } from '../observation.js';
import { Dither } from './dither.js';
import {
  findIn,
  routeBack,
  routeFrom,
  stopsBetween,
  type Sighted,
  type Spot,
  type Travel,
} from './route.js';
import { WidthGauge } from './width-gauge.js';

/** An excursion is this share of the beam's width, which costs 0.6 dB. */
const EXCURSION = 0.22;
/** Where the next beam is further off than this share, it stays on the best one for this many readings in between. */
const [COARSE, RESTS] = [0.45, 6];
/** A reading within this of the source's level is the source. */
const FOUND_DB = 5;
/** It is lost after this many readings in a row that are too weak, or nowhere near. */
const [MOST_FADED, MOST_ASTRAY] = [6, 12];
/** A path this far below the strongest may be an echo or a side lobe, so the search is made again, ever more rarely. */
const [DIM_DB, FIRST_DOUBT_READINGS, FORGET_DB_S] = [8, 40, 0.2];
/** A pass that does not reach its last stop, as when the stage's own limits are narrower, ends this many readings late. */
const LATE_READINGS = 8;
/** Other stations' word is taken for all but one pass in this many. */
const PASSES_PER_FULL = 3;
/** A find is believed at this credit, and given up at the second. Noise does not last. */
const [BELIEVED, DISBELIEVED] = [4, -4];
/** After so long with no reading, and so many periods, it no longer knows where the source is. */
const [GAP_S, GAP_PERIODS] = [1, 6];
/** It warns after this many readings within a width of a limit. */
const READINGS_AT_LIMIT = 20;
/** Too wide a beam makes it overshoot, so it takes this share of the stated width until that is checked. */
const CAUTION = 0.8;
const GUIDED_WIDTHS = [0, -0.5, 0, 0.5, 0, -1, 0, 1];

/** Angles to read at in turn, over and over: each offset from a centre that moves. New `offsetsRad` start it anew. */
export interface Tour {
  readonly timeS: number;
  readonly aoaRad: number;
  readonly rateRadS: number;
  readonly offsetsRad: readonly number[];
}

const STILL = [0];

export const restAt = (timeS: number, aoaRad: number): Tour => ({
  timeS,
  aoaRad,
  rateRadS: 0,
  offsetsRad: STILL,
});

export class Follower {
  /** What the user should know, for whoever takes them. Each is given once. */
  readonly warnings: string[] = [];
  private readonly travel: Travel;
  private widthRad: number;
  private route: readonly number[];
  private pass: Spot[] = [];
  private passes = 0;
  /** What the last pass that found anything showed, with the level that is now expected. */
  private found?: Sighted & { levelDbm: number };
  private rising?: { before: Spot; peak: Spot };
  private dither?: Dither;
  private excursions: readonly number[] = [];
  private readonly guided: readonly number[];
  private strongestDbm = -Infinity;
  private doubt = { readings: 0, limit: FIRST_DOUBT_READINGS };
  private last?: Spot;
  private periodS = 0.1;
  private readings = 0;
  private isBelieved = false;
  private atLimit = 0;
  private gauge?: WidthGauge;

  constructor(
    private readonly station: Station & { array: FrontEnd },
    private readonly settings: TrackingSettings,
  ) {
    const { array, aoaOffsetRad } = station;
    const codebook = listens(station) ? codebookOf(station) : undefined;
    const beamsRad =
      codebook &&
      allBeams(array.beams)
        .map((beam) => codebook.directionOf(beam).aoaRad)
        .sort((a, b) => a - b);
    this.travel = beamsRad
      ? [beamsRad[0]!, beamsRad.at(-1)!]
      : [array.travelRad[0] - aoaOffsetRad, array.travelRad[1] - aoaOffsetRad];
    this.widthRad = codebook ? Math.max(codebook.lobe.across, this.stepRad) : array.beamwidthRad;
    this.route = beamsRad ?? stopsBetween(...this.travel, this.widthRad);
    if (!codebook) this.gauge = new WidthGauge(this.widthRad);
    this.guided = GUIDED_WIDTHS.map((widths) => widths * this.widthRad);
  }

  /** Undefined while it is searching. */
  aimAt(timeS: number): { aoaRad: number; rateRadS: number } | undefined {
    return this.isBelieved && !this.isStale(timeS) ? this.dither?.aimAt(timeS) : undefined;
  }

  /** `guideRad` is where other stations place the source. */
  tour(timeS: number, guideRad?: number): Tour {
    // A reading is taken about one period after the stage sets off.
    const aim = this.dither?.aimAt(timeS + this.periodS);
    if (aim) {
      // At a limit both excursions must still fit, or they would read the same.
      const [[low, high], marginRad] = [
        this.travel,
        Math.min(Math.max(...this.excursions), EXCURSION * this.widthRad),
      ];
      const aoaRad = clamp(aim.aoaRad, low + marginRad, high - marginRad);
      return {
        timeS,
        aoaRad,
        rateRadS: aoaRad === aim.aoaRad ? aim.rateRadS : 0,
        offsetsRad: this.excursions,
      };
    }
    const isGuided =
      guideRad !== undefined && this.found && this.passes % PASSES_PER_FULL < PASSES_PER_FULL - 1;
    return {
      timeS,
      aoaRad: isGuided ? guideRad : 0,
      rateRadS: 0,
      offsetsRad: isGuided ? this.guided : this.route,
    };
  }

  add(
    timeS: number,
    { pointing, energyDbm = -Infinity }: Level,
  ): Pick<Observation, 'timeS' | 'aoaRad' | 'aoaSigmaRad' | 'energyDbm' | 'snrDb'> | undefined {
    if (this.dither && this.isStale(timeS)) this.lose(this.dither, this.strongestDbm);
    const { station, dither } = this;
    const aoaRad =
      pointing.beam && listens(station)
        ? codebookOf(station).directionOf(pointing.beam).aoaRad
        : pointing.angleRad - station.aoaOffsetRad;
    const sample = { timeS, aoaRad, energyDbm };
    const stepS = timeS - (this.last?.timeS ?? timeS - this.periodS);
    // One long step is a journey or an outage.
    this.periodS +=
      ++this.readings === 2
        ? stepS - this.periodS
        : (Math.min(stepS, 2 * this.periodS) - this.periodS) / 5;
    this.strongestDbm -= FORGET_DB_S * stepS;
    const before = this.last ?? sample;
    this.last = sample;
    if (!dither) {
      this.search(sample, before);
      return undefined;
    }

    const pair = dither.add(sample);
    const { levelDbm } = dither;
    const floorDbm = this.found?.floorDbm;
    this.isBelieved ||= dither.credit >= BELIEVED;
    if (this.isBelieved) this.check(dither, sample);
    this.review(dither);
    if (!this.isBelieved) return undefined;
    return (
      pair && {
        timeS: pair.timeS,
        aoaRad: pair.aoaRad,
        aoaSigmaRad: pair.sigmaRad,
        energyDbm: levelDbm,
        snrDb: floorDbm === undefined ? undefined : levelDbm - floorDbm,
      }
    );
  }

  /** The angle from one beam to the next, or 0 where it can point anywhere. */
  private get stepRad(): number {
    const { steering, beams } = this.station.array;
    return steering === 'switched' ? (this.travel[1] - this.travel[0]) / (beams - 1) : 0;
  }

  private search(sample: Spot, before: Spot): void {
    const { found, route, pass, widthRad, rising } = this;
    // The first strong reading is on the beam's edge, so it goes on while they rise.
    const enoughDbm =
      rising?.peak.energyDbm ??
      (found ? Math.max(found.leastDbm, found.levelDbm - FOUND_DB) : Infinity);
    this.rising = sample.energyDbm > enoughDbm ? { before, peak: sample } : undefined;
    if (this.rising) return;
    if (found && rising) {
      this.excursions = this.excursionsOf();
      const neighbour = rising.before.energyDbm > sample.energyDbm ? rising.before : sample;
      this.dither = new Dither(
        rising.peak,
        neighbour,
        this.gauge ? CAUTION * widthRad : widthRad,
        this.periodS,
        found,
      );
      return;
    }

    const isAtEnd = Math.abs(sample.aoaRad - route.at(-1)!) < widthRad / 3;
    if (pass.push(sample) < route.length + (isAtEnd ? 0 : LATE_READINGS)) return;
    this.passes++;
    const best = findIn(pass, this.station.array, this.settings);
    if (!best)
      return this.begin(stopsBetween(this.travel[0], this.travel[1], widthRad), sample.aoaRad);
    // Overlapping beams are far wider than their step.
    if (!found) this.widthRad = Math.max(widthRad, best.widthRad);
    this.found = { ...best, levelDbm: best.peak.energyDbm };
    this.begin(routeBack(pass, best.peak, this.travel, this.widthRad));
  }

  /** With `fromRad`, it begins at the nearer end. */
  private begin(stops: number[], fromRad?: number): void {
    const isBackwards =
      fromRad !== undefined && Math.abs(stops.at(-1)! - fromRad) < Math.abs(stops[0]! - fromRad);
    this.route = isBackwards ? stops.reverse() : stops;
    this.pass = [];
    this.dither = undefined;
    this.isBelieved = false;
  }

  private excursionsOf(): number[] {
    const { stepRad, widthRad } = this;
    // Just over half a step always reaches the nearer of the next two beams.
    const offRad = Math.max(0.6 * stepRad, EXCURSION * widthRad);
    if (this.gauge) return [-offRad, offRad, -offRad, 0, offRad];
    const rests = Array<number>(stepRad > COARSE * widthRad ? RESTS : 0).fill(0);
    return [...rests, -offRad, ...rests, offRad];
  }

  private isStale(timeS: number): boolean {
    return timeS - (this.last?.timeS ?? timeS) > Math.max(GAP_S, GAP_PERIODS * this.periodS);
  }

  /** For what would give wrong angles that look right. */
  private check(dither: Dither, sample: Spot): void {
    const { station, travel } = this;
    const { aoaRad, rateRadS } = dither.aimAt(sample.timeS);
    const isAtLimit = aoaRad < travel[0] + this.widthRad || aoaRad > travel[1] - this.widthRad;
    if (isAtLimit && ++this.atLimit === READINGS_AT_LIMIT)
      this.warnings.push(
        `${station.id} is near the end of its travel; if its source lies beyond that, it follows a side lobe, and its angle is wrong`,
      );
    // A side lobe is narrower than the beam.
    const widthRad = isAtLimit ? undefined : this.gauge?.add(sample, rateRadS);
    if (widthRad === undefined) return;
    if (widthRad < this.widthRad)
      this.warnings.push(
        `the beam of ${station.id} seems about ${degrees(widthRad).toFixed(0)}° wide, not ${degrees(this.widthRad).toFixed(0)}°, and is now taken so; measure it with scan, and correct beamwidth_deg`,
      );
    [this.widthRad, dither.widthRad, this.gauge] = [widthRad, widthRad, undefined];
    this.excursions = this.excursionsOf();
  }

  private review(dither: Dither): void {
    const { levelDbm, faded, astray, credit } = dither;
    if (!this.isBelieved) {
      if (credit <= DISBELIEVED || astray >= MOST_ASTRAY) this.lose(dither, this.found!.levelDbm);
      return;
    }
    const isDim = levelDbm < this.strongestDbm - DIM_DB;
    if (!isDim)
      [this.strongestDbm, this.doubt] = [
        Math.max(this.strongestDbm, levelDbm),
        { readings: 0, limit: FIRST_DOUBT_READINGS },
      ];
    const isDoubted = isDim && ++this.doubt.readings > this.doubt.limit;
    if (faded < MOST_FADED && astray < MOST_ASTRAY && !isDoubted) return;

    if (isDoubted) this.doubt = { readings: 0, limit: 2 * this.doubt.limit };
    // Not the last level, which sank as the source slipped out of the beam.
    this.lose(dither, isDoubted ? levelDbm + FOUND_DB + DIM_DB / 2 : this.strongestDbm);
  }

  private lose(dither: Dither, soughtDbm: number): void {
    this.found = {
      ...this.found!,
      levelDbm: Number.isFinite(soughtDbm) ? soughtDbm : dither.levelDbm,
    };
    this.passes = 0;
    this.begin(routeFrom(dither.aimAt(this.last!.timeS).aoaRad, this.travel, this.widthRad));
  }
}
