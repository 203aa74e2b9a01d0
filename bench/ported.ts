/** The benchmarks' sites: three stations of 64 beams, each with array and radio on one port. */
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { inCheckout } from './harness.js';

export interface Link {
  readonly rateHz: number;
  /** An FTDI adapter holds each reply for 1 ms in low-latency mode, and for 16 ms without. */
  readonly heldMs?: number;
  /** The mocks then keep to it. */
  readonly baud?: number;
  readonly queue?: number;
  readonly seed?: number;
  readonly txPowerDbm?: number;
}

/** The power of config/room.yaml. At that of config/lab.yaml, 64 beams make a faint link, which costs more to track. */
export const STRONG = { txPowerDbm: 30 };

interface Written {
  readonly stations: readonly { id: string; array: object; radio: object }[];
  readonly mock: object;
}

/** As a user would write it, so that the last release reads it too if its keys are old enough. */
export function portedSite(
  { rateHz, heldMs, baud, queue, seed = 1, txPowerDbm }: Link,
  path = inCheckout('config/room.yaml'),
): object {
  const site = parse(readFileSync(path, 'utf8')) as Written;
  return {
    ...site,
    rate_hz: rateHz,
    truth: { baud },
    stations: site.stations.map(({ array, radio, ...station }) => {
      const link = { port: `/dev/${station.id}`, baud };
      return { ...station, array: { ...array, beams: 64, ...link }, radio: { ...radio, ...link } };
    }),
    mock: {
      ...site.mock,
      seed,
      ...(txPowerDbm !== undefined && { tx_power_dbm: txPowerDbm }),
      queue,
      pace: baud !== undefined,
      faults: heldMs ? [{ kind: 'late', delay_s: heldMs / 1000 }] : [],
    },
  };
}
