import type { Listener } from '../layout.js';

/** Energy in dBm by beam, counted from 1. */
export type Scan = ReadonlyMap<number, number>;

export interface Peak {
  readonly beam: number;
  readonly energyDbm: number;
}

export function scanOf(beams: readonly number[], energiesDbm: readonly number[]): Scan {
  const scan = new Map<number, number>();
  beams.forEach((beam, i) => scan.set(beam, energiesDbm[i] ?? NaN));
  return scan;
}

export function strongest(scan: Scan): Peak | undefined {
  let beam = 0;
  let energyDbm = -Infinity;
  scan.forEach((dbm, candidate) => {
    if (dbm > energyDbm) {
      beam = candidate;
      energyDbm = dbm;
    }
  });
  return beam ? { beam, energyDbm } : undefined;
}

export function isSweep({ array }: Listener, beamsHeard: number): boolean {
  return beamsHeard >= array.beams;
}
