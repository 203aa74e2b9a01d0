/** A receiver's noise floor, where the site does not state it. */
import type { Listener } from '../layout.js';
import { codebookOf } from './codebook.js';
import type { Scan } from './scan.js';

/** Fewer beams than this may all hold signal. */
const MIN_BEAMS = 16;
/** One sample of noise has its median and its lower quartile this far below its mean. */
const [MEDIAN_DB, QUARTILE_DB] = [1.6, 5.4];
/** A sweep's estimate scatters by about 1 dB, so one this close to the known floor confirms it. */
const AGREES_DB = 3;

export function isSweep({ array }: Listener, beamsHeard: number): boolean {
  return beamsHeard >= array.beams;
}

/**
 * Most beams of a sweep hold only noise and side lobes, and their level is the floor that a peak must
 * clear. Any other scan leaves the floor as it was known.
 */
export function floorOf(
  station: Listener,
  scan: Scan,
  knownDbm = station.array.noiseFloorDbm,
): number {
  const { floorIsStated } = station.array;
  if (
    floorIsStated ||
    scan.size < MIN_BEAMS ||
    !isSweep(station, scan.size) ||
    !codebookOf(station).ordered
  )
    return knownDbm;
  const sorted = Float64Array.from(scan.values()).sort();
  const at = (share: number): number => sorted[Math.floor(share * sorted.length)] as number;
  const floorDbm = Math.min(at(1 / 2) + MEDIAN_DB, at(1 / 4) + QUARTILE_DB);
  return Math.abs(floorDbm - knownDbm) < AGREES_DB ? knownDbm : floorDbm;
}
