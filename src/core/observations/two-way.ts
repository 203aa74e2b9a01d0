/** Two-way ranging on counters that wrap, and the clock drift that spoils it. */
import type { Counter } from '../layout.js';
import { LIGHT_M_S } from '../maths/propagation.js';
import type { Timestamps } from './observation.js';

/** Crystals are specified to ±20 ppm, and two that differ by ten times that have been reset. */
const TYPICAL_DRIFT = 20e-6;
const MAX_DRIFT = 400e-6;
/** How far host time may be from the true spacing of two exchanges. */
const HOST_JITTER_S = 0.1;
/** Drift follows temperature, so old exchanges fade with this time constant. */
const MEMORY_S = 5;
/** Timing noise, as it shows over one interval between exchanges, stays below this. */
const TIMING_SLACK_S = 20e-9;
const MAX_DRIFT_STEP = 1e-6;

/** From one count forward to another, through a wrap if need be. */
function ticksBetween({ bits }: Counter, from: bigint, to: bigint): number {
  return Number(BigInt.asUintN(bits, to - from));
}

/**
 * c/2 · [(t4 − t1) − (t3 − t2)/(1 + drift)], the paper's formula when drift is 0. Drift is the rate
 * of the user's clock over the station's, less 1.
 */
export function twoWayRangeM(counter: Counter, [t1, t2, t3, t4]: Timestamps, drift = 0): number {
  const flightTicks = Number(BigInt.asIntN(counter.bits, t4 - t1 - (t3 - t2)));
  const driftTicks = (ticksBetween(counter, t2, t3) * drift) / (1 + drift);
  return (LIGHT_M_S / 2) * counter.tickS * (flightTicks + driftTicks);
}

/** The range error that typical crystals give this exchange, if nothing corrects it. */
export function driftSigmaM(counter: Counter, [, t2, t3]: Timestamps): number {
  return (LIGHT_M_S / 2) * counter.tickS * ticksBetween(counter, t2, t3) * TYPICAL_DRIFT;
}

/** Estimates the drift between one station and one user from successive exchanges. */
export class DriftEstimator {
  private previous?: { timeS: number; ticks: Timestamps };
  private gainedS = 0;
  private elapsedS = 0;
  private disagreements = 0;
  private exchanges = 0;

  constructor(private readonly counter: Counter) {}

  /** Undefined where the exchanges so far do not determine it. */
  get drift(): number | undefined {
    return this.elapsedS > 0 ? this.gainedS / this.elapsedS : undefined;
  }

  /** Whether there has been no chance yet to estimate it. */
  get pending(): boolean {
    return this.exchanges < 2;
  }

  add(timeS: number, ticks: Timestamps): void {
    const { previous, counter } = this;
    this.previous = { timeS, ticks };
    this.exchanges++;
    if (!previous) return;
    const elapsedS = this.unwrap(previous.ticks[0], ticks[0], timeS - previous.timeS);
    if (elapsedS === undefined) return;

    // The middles of (t1, t4) and of (t2, t3) are one instant whatever the range, so motion cancels.
    const [a1, a2, a3, a4] = previous.ticks;
    const [b1, b2, b3, b4] = ticks;
    const outbound = BigInt.asIntN(counter.bits, b2 - a2 - (b1 - a1));
    const inbound = BigInt.asIntN(counter.bits, b3 - a3 - (b4 - a4));
    const gainedS = (Number(outbound + inbound) / 2) * counter.tickS;
    if (Math.abs(gainedS) <= MAX_DRIFT * elapsedS) this.accept(gainedS, elapsedS);
  }

  /** The station's time between two exchanges, unless the number of wraps in it is uncertain. */
  private unwrap(from: bigint, to: bigint, hostS: number): number | undefined {
    const periodS = 2 ** this.counter.bits * this.counter.tickS;
    const countedS = ticksBetween(this.counter, from, to) * this.counter.tickS;
    if (periodS > 4 * HOST_JITTER_S) {
      const elapsedS = countedS + periodS * Math.max(0, Math.round((hostS - countedS) / periodS));
      return elapsedS > 0 && Math.abs(elapsedS - hostS) < HOST_JITTER_S + hostS / 100
        ? elapsedS
        : undefined;
    }
    // Host time cannot count wraps this short. Trust only spacings well inside one period.
    const agrees = hostS < periodS / 2 && Math.abs(countedS - hostS) < periodS / 4;
    return agrees && countedS > 0 ? countedS : undefined;
  }

  private accept(gainedS: number, elapsedS: number): void {
    const { drift } = this;
    const slackS = TIMING_SLACK_S * (1 + elapsedS / this.elapsedS) + 4 * this.counter.tickS;
    const agrees =
      drift === undefined ||
      Math.abs(gainedS - drift * elapsedS) < slackS + MAX_DRIFT_STEP * elapsedS;
    // One bad timestamp spoils two intervals. A third means that the estimate is what is wrong.
    if (!agrees && ++this.disagreements < 3) return;
    const kept = agrees ? Math.exp(-elapsedS / MEMORY_S) : 0;
    this.gainedS = kept * this.gainedS + gainedS;
    this.elapsedS = kept * this.elapsedS + elapsedS;
    this.disagreements = 0;
  }
}
