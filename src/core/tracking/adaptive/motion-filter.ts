/**
 * An interacting-multiple-model filter (Blom and Bar-Shalom). Its modes differ only in how hard the
 * user accelerates, and the switching between them is a rate in time, so no slot rate is assumed.
 */
import { advance, difference } from '../../maths/geometry.js';
import { determinant, inverse, plus, quadratic, times } from '../../maths/symmetric.js';
import { atRest, blend, condition, predict, type Belief, type Place } from './belief.js';
import type { Evidence } from './solve.js';

/** Acceleration densities in m²/s³: a trolley, a walker, and a sudden turn or stop. */
const MODES = [
  { agility: 0.1, lastsS: 10 },
  { agility: 1, lastsS: 10 },
  { agility: 10, lastsS: 1 },
];
/** Along each axis, for a user first seen. */
const SPEED_SIGMA_M_S = 2;

interface Mode {
  readonly agility: number;
  readonly lastsS: number;
  readonly belief: Belief;
  readonly probability: number;
}

/** Immutable, so that a prediction or a trial update costs nothing to throw away. */
export class MotionFilter {
  readonly belief: Belief;

  private constructor(
    readonly timeS: number,
    private readonly modes: readonly Mode[],
  ) {
    this.belief = merge(modes, (mode) => mode.probability).belief;
  }

  static start(timeS: number, place: Place): MotionFilter {
    const belief = atRest(place, SPEED_SIGMA_M_S);
    const probability = 1 / MODES.length;
    return new MotionFilter(
      timeS,
      MODES.map(({ agility, lastsS }) => ({ agility, lastsS, belief, probability })),
    );
  }

  predict(timeS: number): MotionFilter {
    const stepS = timeS - this.timeS;
    // A mode ends at the rate 1/lastsS, and is followed by any mode with equal chance.
    const chance = (from: Mode, to: Mode): number => {
      const stays = Math.exp(-stepS / from.lastsS);
      return (from === to ? stays : 0) + (1 - stays) / MODES.length;
    };
    const modes = this.modes.map((to): Mode => {
      const { belief, weight } = merge(this.modes, (from) => from.probability * chance(from, to));
      const { agility, lastsS } = to;
      return { agility, lastsS, belief: predict(belief, stepS, agility), probability: weight };
    });
    return new MotionFilter(timeS, modes);
  }

  update({ about, information, pull }: Evidence): MotionFilter {
    const updates = this.modes.map((mode) => {
      const { position, covariance: prior } = mode.belief;
      const priorInformation = inverse(prior);
      const offset = difference(position, about);
      const covariance = inverse(plus(priorInformation, information));
      const force = advance(pull, times(priorInformation, offset), 1);
      const place = { position: advance(about, times(covariance, force), 1), covariance };
      // −2 log likelihood, less the terms that all modes share.
      const cost =
        quadratic(priorInformation, offset) -
        quadratic(covariance, force) +
        Math.log(determinant(prior) / determinant(covariance));
      return { mode, belief: condition(mode.belief, place), cost };
    });
    const lowest = Math.min(...updates.map(({ cost }) => cost));
    const weightOf = ({ mode, cost }: (typeof updates)[number]): number =>
      mode.probability * Math.exp((lowest - cost) / 2) + Number.MIN_VALUE;
    const total = updates.reduce((sum, each) => sum + weightOf(each), 0);
    const modes = updates.map((each): Mode => {
      const { agility, lastsS } = each.mode;
      return { agility, lastsS, belief: each.belief, probability: weightOf(each) / total };
    });
    return new MotionFilter(this.timeS, modes);
  }
}

function merge(
  modes: readonly Mode[],
  weightOf: (mode: Mode) => number,
): { belief: Belief; weight: number } {
  return modes
    .map((mode) => ({ belief: mode.belief, weight: weightOf(mode) }))
    .reduce((sum, next) => {
      const weight = sum.weight + next.weight;
      return {
        belief: blend(sum.belief, next.belief, weight > 0 ? next.weight / weight : 0),
        weight,
      };
    });
}
