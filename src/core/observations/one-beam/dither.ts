/**
 * Follows a source by lobe switching. Near its axis a beam of width w, pointed at p, reads
 *
 *     y = L − 12 ((p − θ)/w)²    dB
 *
 * so two readings at p₁ and p₂ give θ = (p₁ + p₂)/2 + (y₂ − y₁) w² / 24 (p₂ − p₁), whatever the level L.
 * A Kalman filter over θ and its rate smooths those. A wrong w only changes how hard each one pulls.
 */
import { Gaussian } from '../../maths/gaussian.js';
import { clamp } from '../../maths/geometry.js';
import { fromDb, toDb } from '../../maths/propagation.js';
import type { Sighted, Spot } from './route.js';

/** A pair must be this share of the width apart, and tells of a source no further than the second from its middle. */
const [LEAST_APART, REACH] = [0.15, 0.8];
/** A reading tells the level if it should be within this of the peak. */
const NEAR_DB = 5;
/** One this far from the level is another path, or none. */
const FADE_DB = 8;
/** In widths: the doubt about the angle and the rate at first, and √ of the density of acceleration. */
const [FIRST_SIGMA, FIRST_RATE_SIGMA, AGILITY] = [0.5, 1, 1.2];
/** Those are for this long between readings. Nobody follows a quick source with a slow meter. */
const USUAL_PERIOD_S = 0.1;
/** The scatter of a reading: at first, at least, and how many readings it is taken over. */
const [FIRST_SCATTER_DB, LEAST_SCATTER_DB, MEMORY_READINGS] = [1, 0.25, 30];
const LEVEL_GAIN = 0.15;
/** In widths: the doubt of an angle from the beam's edge, and how far apart two beams must be to have it between them. */
const [EDGE_SIGMA, COARSE] = [0.12, 0.7];
/** The rate is believed for this many readings ahead. */
const COAST_READINGS = 8;
/** A pair that is further off than its σ shows a swerve, which is taken to have begun this many readings ago. */
const SWERVE_READINGS = 4;
const ANGLE = { indices: [0], weights: [1] };

export interface Pair {
  readonly timeS: number;
  readonly aoaRad: number;
  readonly sigmaRad: number;
}

export class Dither {
  levelDbm: number;
  /** Readings in a row that were too weak, and that were nowhere near the source. */
  faded = 0;
  astray = 0;
  /** It rises with each sound reading, and falls twice as fast with each other. */
  credit = 0;
  private readonly state = new Gaussian(2);
  private timeS: number;
  private scatterDb2 = FIRST_SCATTER_DB ** 2;
  private last: Spot;

  /** From the strongest reading of a crossing, and the stronger of its two neighbours. */
  constructor(
    peak: Spot,
    neighbour: Spot,
    public widthRad: number,
    private readonly periodS: number,
    private readonly found: Pick<Sighted, 'floorDbm' | 'leastDbm'>,
  ) {
    [this.last, this.timeS, this.levelDbm] = [peak, peak.timeS, peak.energyDbm];
    this.state.mean[0] = this.between(peak, neighbour)?.aoaRad ?? peak.aoaRad;
    this.levelDbm += this.lossDb(peak);
    this.state.add(0, 0, (FIRST_SIGMA * widthRad) ** 2);
    this.state.add(1, 1, (FIRST_RATE_SIGMA * this.pace * widthRad) ** 2);
  }

  aimAt(timeS: number): { aoaRad: number; rateRadS: number } {
    const [aoaRad = 0, rateRadS = 0] = this.state.mean;
    const aheadS = timeS - this.timeS;
    const mostS = COAST_READINGS * Math.max(this.periodS, USUAL_PERIOD_S);
    return {
      aoaRad: aoaRad + rateRadS * Math.min(aheadS, mostS),
      rateRadS: aheadS < mostS ? rateRadS : 0,
    };
  }

  /** Returns the angle that this reading gives with the last, if they give one. */
  add(sample: Spot): Pair | undefined {
    const { last, levelDbm } = this;
    const lossDb = this.lossDb(sample);
    const isAstray = lossDb > NEAR_DB;
    this.astray = isAstray ? this.astray + 1 : 0;
    this.last = sample;
    // A weak reading may be a blockage. It is the beam's edge if the next is sound.
    const isSound = isAstray
      ? sample.energyDbm > levelDbm - FADE_DB
      : this.takeLevel(sample, lossDb);
    if (!isAstray) this.credit += isSound ? 1 : -2;
    const pair = isSound ? this.between(last, sample) : undefined;
    if (pair) this.update(pair);
    return pair;
  }

  private lossDb({ aoaRad, timeS }: Spot): number {
    return 12 * ((aoaRad - this.aimAt(timeS).aoaRad) / this.widthRad) ** 2;
  }

  private get pace(): number {
    return Math.min(1, USUAL_PERIOD_S / this.periodS);
  }

  private takeLevel({ energyDbm }: Spot, lossDb: number): boolean {
    const changeDb = energyDbm + lossDb - this.levelDbm;
    const isFaded = changeDb < -FADE_DB || energyDbm + lossDb < this.found.leastDbm;
    this.faded = isFaded ? this.faded + 1 : 0;
    if (isFaded) return false;
    this.levelDbm += changeDb > FADE_DB ? changeDb : LEVEL_GAIN * changeDb;
    if (changeDb > FADE_DB) return false;
    // A change of over 2.5σ is more likely a swerve than noise.
    const squareDb2 = clamp(changeDb ** 2, LEAST_SCATTER_DB ** 2, 6 * this.scatterDb2);
    this.scatterDb2 += (squareDb2 - this.scatterDb2) / MEMORY_READINGS;
    return true;
  }

  private between(a: Spot, b: Spot): Pair | undefined {
    const { widthRad, levelDbm } = this;
    const [strong, weak] = a.energyDbm > b.energyDbm ? [a, b] : [b, a];
    const apartRad = strong.aoaRad - weak.aoaRad;
    if (Math.abs(apartRad) < LEAST_APART * widthRad) return undefined;
    const scatterDb = Math.sqrt(this.scatterDb2);
    const lossDb = Math.max(0, levelDbm - this.signalDbm(strong));

    // Towards its nulls a beam is no parabola. The weaker then gives only the side, and the stronger's loss the distance.
    if (weak.energyDbm < levelDbm - FADE_DB) {
      const isOutside =
        lossDb > 12 * (apartRad / widthRad) ** 2 || Math.abs(apartRad) < COARSE * widthRad;
      const offRad = isOutside ? Math.sign(apartRad) * widthRad * Math.sqrt(lossDb / 12) : 0;
      return {
        timeS: strong.timeS,
        aoaRad: strong.aoaRad + offRad,
        sigmaRad: (isOutside ? EDGE_SIGMA : 2 * EDGE_SIGMA) * widthRad,
      };
    }
    const radPerDb = widthRad ** 2 / (24 * apartRad);
    const offRad = clamp(
      radPerDb * (this.signalDbm(strong) - this.signalDbm(weak)),
      -REACH * widthRad,
      REACH * widthRad,
    );
    return {
      timeS: (a.timeS + b.timeS) / 2,
      aoaRad: (a.aoaRad + b.aoaRad) / 2 + offRad,
      sigmaRad: Math.hypot(radPerDb * Math.SQRT2 * scatterDb, offRad / 5),
    };
  }

  private update({ timeS, aoaRad, sigmaRad }: Pair): void {
    const { widthRad, state } = this;
    const stepS = Math.max(0, timeS - this.timeS);
    const gained = (AGILITY * this.pace * widthRad) ** 2 * stepS;
    this.timeS += stepS;
    state.combine(0, 1, 1, stepS);
    state.add(0, 0, (gained * stepS ** 2) / 3);
    state.add(0, 1, (gained * stepS) / 2);
    state.add(1, 1, gained);
    // Each reading is in two pairs.
    const [surpriseRad, noise] = [aoaRad - state.mean[0]!, 2 * sigmaRad ** 2];
    const swerve = Math.max(0, surpriseRad ** 2 - state.at(0, 0) - noise);
    const sinceS = SWERVE_READINGS * Math.max(this.periodS, USUAL_PERIOD_S);
    state.add(0, 0, swerve);
    state.add(0, 1, swerve / sinceS);
    state.add(1, 1, swerve / sinceS ** 2);
    state.update(ANGLE, surpriseRad, state.at(0, 0) + noise);
  }

  /** Less the floor, and no lower than a side lobe. */
  private signalDbm({ energyDbm }: Spot): number {
    return toDb(
      Math.max(
        fromDb(this.levelDbm - 20),
        fromDb(energyDbm) - fromDb(this.found.floorDbm ?? -Infinity),
      ),
    );
  }
}
