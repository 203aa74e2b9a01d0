/**
 * Track before detect: a cloud of guesses at one path's direction, rate and level, weighed by raw energies.
 *
 * It is a Bernoulli particle filter (Ristic, Vo, Vo and Farina 2013). Each guess is weighed by how much likelier
 * the energies are with it than with noise alone, so the weights add up to the odds that a path is there at all.
 */
import { codebookOf } from '../../../beams/codebook.js';
import { angleOfSine, sinesOf, type Sines } from '../../../beams/direction.js';
import { isPlanar, type Listener } from '../../../layout.js';
import { clamp } from '../../../maths/geometry.js';
import { Random } from '../../../maths/random.js';
import { Moments, sum } from '../../../maths/statistics.js';
import { AXES, type Bearing } from '../bearing.js';
import { Energies } from './energies.js';

const PARTICLES = 300;
/** A walker at 4 m: the density of angular acceleration in rad²/s³, and the rate at first sight. */
const DENSITY = 0.03;
const RATE_SIGMA_RAD_S = 0.2;
/** In ln(power) for each √s. */
const LEVEL_DRIFT = 0.5;
/** The same for the width of a lobe that is not known. It only keeps the guesses apart. */
const WIDTH_DRIFT = 0.15;
/** New guesses range from the weakest signal up by this factor. */
const LEVEL_SPAN = 60;

/** A direction and its rate, in the array's own frame, and the signal on a beam's axis, in floors. */
interface Guess {
  across: number;
  up: number;
  acrossRate: number;
  upRate: number;
  signal: number;
  lobe: Sines;
}

/** A path may have begun on one of these beams, with these odds. */
interface Births {
  readonly beams: readonly number[];
  readonly odds: number;
  /** As far as it is known. */
  readonly lobe: Sines;
}

export class Trail {
  /** ln of the odds that there is a path. */
  logOdds = -Infinity;
  /** All equally likely. */
  guesses: readonly Readonly<Guess>[] = [];
  /** The means of the guesses. */
  signal = NaN;
  lobe: Sines = { across: NaN, up: NaN };
  private timeS = 0;

  constructor(
    private readonly station: Listener,
    private readonly random: Random,
  ) {}

  bearing(timeS: number): Bearing {
    const aheadS = timeS - this.timeS;
    return AXES.slice(0, isPlanar(this.station.array) ? 2 : 1).map((axis) => {
      const [places, rates] = [new Moments(), new Moments()];
      for (const guess of this.guesses) {
        const rate = axis === 'up' ? guess.upRate : guess.acrossRate;
        places.add(guess[axis] + rate * aheadS);
        rates.add(rate);
      }
      const angleRad = angleOfSine(places.mean ?? 0);
      const perSine = 1 / Math.max(0.2, Math.cos(angleRad));
      return {
        angleRad: axis === 'up' ? angleRad : angleRad - this.station.aoaOffsetRad,
        rateRadS: perSine * (rates.mean ?? 0),
        sigmaRad:
          perSine *
          Math.sqrt(
            (places.variance ?? 0) +
              (DENSITY * aheadS ** 3) / 3 +
              (codebookOf(this.station).lobe[axis] / 20) ** 2,
          ),
      };
    });
  }

  update(timeS: number, energies: Energies, births?: Births): void {
    const stepS = timeS - this.timeS;
    this.timeS = timeS;
    const old = this.guesses.map((guess) => ({
      guess: this.moved(guess, stepS, energies.leastSignal),
      logWeight: this.logOdds - Math.log(this.guesses.length),
    }));
    const all = [...old, ...(births ? this.born(energies, births) : [])];
    const logWeights = all.map(
      ({ guess, logWeight }) => logWeight + energies.logRatio(guess, guess.signal, guess.lobe),
    );
    const most = Math.max(...logWeights);
    if (!Number.isFinite(most)) return;
    const weights = logWeights.map((logWeight) => Math.exp(logWeight - most));
    this.logOdds = most + Math.log(sum(weights));
    this.guesses = this.draw(weights).map((i) => all[i]!.guess);
    let [signal, across, up] = [0, 0, 0];
    for (const guess of this.guesses) {
      signal += guess.signal;
      across += guess.lobe.across;
      up += guess.lobe.up;
    }
    const { length } = this.guesses;
    this.signal = signal / length;
    this.lobe = { across: across / length, up: up / length };
  }

  private moved(
    { across, up, acrossRate, upRate, signal, lobe }: Guess,
    stepS: number,
    leastSignal: number,
  ): Guess {
    const { random } = this;
    const kick = Math.sqrt(DENSITY * stepS);
    const acrossKick = kick * random.normal();
    const upKick = isPlanar(this.station.array) ? (kick / 2) * random.normal() : 0;
    // Copies of one guess must part at once, or a sharp likelihood would leave them all wrong together.
    const jitter = lobe.across / 50;
    return {
      across: clamp(
        across + (acrossRate + acrossKick / 2) * stepS + jitter * random.normal(),
        -1,
        1,
      ),
      up: up + (upRate + upKick / 2) * stepS,
      acrossRate: acrossRate + acrossKick,
      upRate: upRate + upKick,
      lobe: this.scaled(lobe, () =>
        Math.exp(WIDTH_DRIFT * Math.sqrt(Math.min(1, stepS)) * random.normal()),
      ),
      signal: Math.max(
        leastSignal,
        signal * Math.exp(LEVEL_DRIFT * Math.sqrt(Math.min(1, stepS)) * random.normal()),
      ),
    };
  }

  /** Drawn where the energies are high, and weighted back to an even chance for each beam. */
  private born(
    energies: Energies,
    { beams, odds, lobe: known }: Births,
  ): { guess: Guess; logWeight: number }[] {
    if (beams.length === 0) return [];
    const { random, station } = this;
    const { codebook, leastSignal } = energies;
    const planar = Number(isPlanar(station.array));
    const promises = beams.map((beam) => Math.exp(clamp(energies.promiseOf(beam), -2, 8)));
    const total = sum(promises);
    return this.draw(promises).map((i) => {
      const { across, up } = sinesOf(codebook.directionOf(beams[i]!), station.aoaOffsetRad);
      const lobe =
        codebook.widest === 1
          ? known
          : this.scaled(codebook.lobe, () => codebook.widest ** random.uniform());
      return {
        logWeight: Math.log((odds * total) / (beams.length * promises[i]! * PARTICLES)),
        guess: {
          lobe,
          across: across + lobe.across * random.uniform(-0.5, 0.5),
          up: up + planar * lobe.up * random.uniform(-0.5, 0.5),
          acrossRate: RATE_SIGMA_RAD_S * random.normal(),
          upRate: planar * (RATE_SIGMA_RAD_S / 2) * random.normal(),
          signal: leastSignal * LEVEL_SPAN ** random.uniform(),
        },
      };
    });
  }

  /** Within the widths that the codebook allows. */
  private scaled(lobe: Sines, factor: () => number): Sines {
    const { lobe: least, widest } = codebookOf(this.station);
    if (widest === 1) return lobe;
    const along = (axis: keyof Sines): number =>
      clamp(lobe[axis] * factor(), least[axis], widest * least[axis]);
    return { across: along('across'), up: isPlanar(this.station.array) ? along('up') : lobe.up };
  }

  /** Systematic resampling: indices, each as often as its weight deserves. */
  private draw(weights: readonly number[]): number[] {
    const step = sum(weights) / PARTICLES;
    const drawn: number[] = [];
    let reach = this.random.uniform(0, step);
    weights.forEach((weight, i) => {
      for (reach -= weight; reach < 0; reach += step) drawn.push(i);
    });
    return drawn;
  }
}
