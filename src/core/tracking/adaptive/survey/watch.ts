/** Watches one sensor against the others, for what no slow learning of its pose would mend. */
import type { User } from '../../../layout.js';
import { entryOf } from '../../../maths/collections.js';
import { median } from '../../../maths/statistics.js';
import { predict, residualOf, type Sensor } from '../model.js';
import type { Judged } from './judge.js';
import type { Sighting, Snapshot } from './snapshot.js';

/** A sighting this many variances out disagrees. */
export const DISAGREES = 4 ** 2;
/** A residual leaps if it changes by half of itself, and this many standard deviations more. */
const LEAP_SIGMAS = 4;
/** A move counts towards the gain once it is this many standard deviations long. */
const MOVE_SIGMAS = 8;
const [MIN_GAINS, MAX_GAINS] = [8, 24];
/** A gain further from 1 than this is more than noise, or any error of pose, could give. */
const GAIN_TOLERANCE = { angle: 0.3, elevation: 0.3, range: 0.15 };

/** After this many new beginnings, with no calm this long between them, no pose explains it. */
const MAX_RELEARNT = 2;
export const CALM_S = 20;

/** An unbroken spell of disagreement. */
export interface Spell {
  readonly sinceS: number;
  readonly snapshots: number;
  readonly residual: number;
}

export class Watch {
  spell?: Spell;
  /** The end of it in which the residual has not leapt. A knock's never does, and one reflection after another does. */
  steadySpell?: Spell;

  /** What it reads for each unit that the others see the user move, if that is clearly not 1. */
  wrongGain?: number;
  /** How often its station's pose was learnt again for its sake, without a calm time in between. */
  private relearnt = 0;
  private relearntS = -Infinity;
  private readonly marks = new Map<User, { measured: number; predicted: number }>();
  private readonly gains: number[] = [];

  constructor(readonly sensor: Sensor) {}

  /** Whether a pose was learnt for it again and again, and none held. */
  get isRestless(): boolean {
    return this.relearnt >= MAX_RELEARNT;
  }

  noteRelearning(timeS: number): void {
    this.relearnt++;
    this.relearntS = timeS;
    this.endSpell();
  }

  endSpell(): void {
    this.spell = this.steadySpell = undefined;
  }

  isFresh(timeS: number): boolean {
    return timeS - this.relearntS < CALM_S;
  }

  addResidual({ residual, surprise }: Judged, { timeS, spanS }: Snapshot): void {
    if (!this.isFresh(timeS)) this.relearnt = 0;
    if (!(surprise > DISAGREES)) return this.endSpell();
    const after = (spell?: Spell): Spell => ({
      sinceS: spell?.sinceS ?? timeS - spanS,
      snapshots: (spell?.snapshots ?? 0) + 1,
      residual,
    });
    const last = this.spell?.residual ?? residual;
    const sigma = Math.abs(residual) / Math.sqrt(surprise);
    const hasLeapt =
      Math.abs(residual - last) >
      Math.max(Math.abs(residual), Math.abs(last)) / 2 + LEAP_SIGMAS * sigma;
    this.spell = after(this.spell);
    this.steadySpell = after(hasLeapt ? undefined : this.steadySpell);
  }

  /** `noise` is the variance of a sighting's error. */
  addMove({ value }: Sighting, { user, position }: Snapshot, noise: number): void {
    const now = { measured: value, predicted: predict(this.sensor, user, position).value };
    const mark = entryOf(this.marks, user, () => now);
    const moved = residualOf(this.sensor, now.predicted, mark.predicted);
    if (moved ** 2 < MOVE_SIGMAS ** 2 * noise) return;
    this.marks.set(user, now);
    if (this.gains.push(residualOf(this.sensor, now.measured, mark.measured) / moved) > MAX_GAINS)
      this.gains.shift();

    // A knock or an outlier spoils only a move or two, so three quarters must agree.
    const gain = median(this.gains);
    const off = Math.abs(gain - 1);
    const agreeing = this.gains.filter((each) => Math.abs(each - gain) < off / 3).length;
    const isWrong =
      off > GAIN_TOLERANCE[this.sensor.kind] &&
      agreeing >= 0.75 * Math.max(MIN_GAINS, this.gains.length);
    this.wrongGain = isWrong ? gain : undefined;

    // One that follows the user well after all only had its pose learnt from a reflection.
    const following = this.gains
      .slice(-MIN_GAINS)
      .filter((each) => Math.abs(each - 1) < GAIN_TOLERANCE[this.sensor.kind]).length;
    if (this.isRestless && following >= 0.75 * MIN_GAINS) this.relearnt = 0;
  }
}
