/** Radio clocks, and the timestamps that they give a two-way exchange. */
import type { Counter } from '../../core/layout.js';
import type { Timestamps } from '../../core/observations/observation.js';

export interface Crystal {
  /** What it reads at time 0. */
  readonly offsetS: number;
  /** Its seconds per true second. */
  readonly rate: number;
}

export interface Exchange {
  readonly timeS: number;
  readonly outboundS: number;
  /** As the user's clock counts it. */
  readonly replyS: number;
  readonly inboundS: number;
}

export function stamp(
  { tickS, bits }: Counter,
  station: Crystal,
  user: Crystal,
  exchange: Exchange,
): Timestamps {
  const { timeS, outboundS, replyS, inboundS } = exchange;
  const ticks = (seconds: number): bigint => BigInt(Math.round(seconds / tickS));
  // Large counts and short intervals are rounded apart, so that a double's 53 bits are enough.
  const count = ({ offsetS, rate }: Crystal): bigint => ticks(offsetS) + ticks(rate * timeS);
  const t1 = count(station);
  const t2 = count(user) + ticks(user.rate * outboundS);
  const t3 = t2 + ticks(replyS);
  const t4 =
    t1 + ticks(station.rate * (outboundS + (Number(t3 - t2) * tickS) / user.rate + inboundS));
  const wrap = (value: bigint): bigint => BigInt.asUintN(bits, value);
  return [wrap(t1), wrap(t2), wrap(t3), wrap(t4)];
}
