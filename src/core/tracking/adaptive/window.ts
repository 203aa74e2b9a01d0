/** One station's search: windows sized by the uncertainty, widened in steps. */
import { codebookOf } from '../../beams/codebook.js';
import { floorOf, isSweep } from '../../beams/floor.js';
import { allBeams, beamWindow, fractionalBeam, wrapBeam } from '../../beams/lens.js';
import { strongest, type Peak, type Scan } from '../../beams/scan.js';
import type { Listener } from '../../layout.js';
import { inView, wrapAngle } from '../../maths/geometry.js';
import type { Search } from '../tracker.js';
import type { Lock } from './lock.js';
import { CERTAIN_SNR_DB } from './sensors.js';
import type { Bearing } from './track.js';

/** Where a station expects the user, in beams. */
export interface Expectation {
  readonly centre: number;
  readonly sigma: number;
}

/** How far a search goes when it hears nothing. */
export type Persistence = 'glance' | 'widen' | 'sweep';

/** The two beams that the user is between, and one more on each side. */
export const MIN_WIDTH = 4;
const MAX_GLANCE = 14;
const GROWTH = 1.7;
/** A main lobe is whole once a beam on each side of its peak is this far down. */
const LOBE_EDGE_DB = 4.5;

/** Undefined where the user is clearly behind the array. */
export function expectationOf(
  { array, aoaOffsetRad }: Listener,
  { aoaRad, sigmaRad }: Bearing,
): Expectation | undefined {
  const angleRad = wrapAngle(aoaRad + aoaOffsetRad);
  if (!inView(Math.max(0, Math.abs(angleRad) - 2 * sigmaRad))) return undefined;
  const slope = (array.beams / 2) * (Math.abs(Math.cos(angleRad)) + sigmaRad / 2);
  return { centre: fractionalBeam(array.beams, angleRad), sigma: slope * sigmaRad };
}

/** It is cheaper to start narrow and stop on success than to cover the tails every time. */
export function firstWidth({ sigma }: Expectation, lobeBeams = 1): number {
  return Math.max(MIN_WIDTH, Math.round(2 * sigma + lobeBeams + 1));
}

/** With no expectations, or with beams in no order of angle, it is a sweep. */
export function searchOf(
  lock: Lock,
  expectations: readonly Expectation[],
  persistence: Persistence,
  detectSnrDb: number,
): Search {
  const { station, leastDbm, lobeBeams } = lock;
  const count = station.array.beams;
  const snrOf = (heard: Scan, peak: Peak): number =>
    peak.energyDbm - floorOf(station, heard, lock.floorDbm);
  function found(heard: Scan): boolean {
    const peak = strongest(heard);
    return (
      peak !== undefined &&
      snrOf(heard, peak) >= detectSnrDb &&
      (peak.energyDbm >= leastDbm || isSweep(station, heard.size))
    );
  }
  const [first] = expectations;
  if (!first || !codebookOf(station).ordered)
    return { station: station.id, beams: allBeams(count), found };

  const windowOf = ({ centre }: Expectation, width: number): number[] =>
    beamWindow(count, width % 2 ? Math.round(centre) : Math.ceil(centre), width);
  const most = persistence === 'glance' ? Math.ceil(lobeBeams) + MAX_GLANCE : count;
  const beams = expectations.reduce<number[]>(
    (all, each) => [
      ...new Set([...all, ...windowOf(each, Math.min(most, firstWidth(each, lobeBeams)))]),
    ],
    [],
  );
  const widest = persistence === 'glance' ? 0 : Math.min(count, 10 * first.sigma + lobeBeams + 15);

  function widen(heard: Scan): number[] {
    const peak = strongest(heard);
    const snrDb = peak ? snrOf(heard, peak) : -Infinity;
    if (peak && found(heard)) {
      const missing = restOfLobe(count, heard, peak);
      if (missing.length > 0) return missing;
      if (snrDb >= CERTAIN_SNR_DB || beams.includes(peak.beam)) return [];
    }
    for (let width = firstWidth(first as Expectation, lobeBeams); width < widest;) {
      width = Math.ceil(Math.min(widest, Math.max(width + MIN_WIDTH, width * GROWTH)));
      const wider = windowOf(first as Expectation, width);
      if (wider.some((beam) => !heard.has(beam))) return wider;
    }
    return persistence === 'sweep' ? allBeams(count) : [];
  }
  return { station: station.id, beams, widen, found };
}

/** The next beams on each side where the lobe has not been seen to fall. They climb a slope, too. */
function restOfLobe(count: number, heard: Scan, peak: Peak): number[] {
  const missing: number[] = [];
  for (const side of [-1, 1]) {
    for (let offset = 1; offset < count / 2; offset++) {
      const dbm = heard.get(wrapBeam(count, peak.beam + side * offset));
      if (dbm === undefined) {
        for (let more = 0; more < Math.ceil(offset / 2); more++)
          missing.push(wrapBeam(count, peak.beam + side * (offset + more)));
      }
      if (dbm === undefined || dbm <= peak.energyDbm - LOBE_EDGE_DB) break;
    }
  }
  return [...new Set(missing)];
}
