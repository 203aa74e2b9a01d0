/** One station's search: a window sized by the uncertainty, widened in steps. */
import { codebookOf } from '../../beams/codebook.js';
import { allBeams, beamWindow, fractionalBeam, wrapBeam } from '../../beams/lens.js';
import { strongest, type Scan } from '../../beams/scan.js';
import type { Listener } from '../../layout.js';
import { aoaOf, difference, inView } from '../../maths/geometry.js';
import { quadratic } from '../../maths/symmetric.js';
import type { Search } from '../tracker.js';
import type { Place } from './belief.js';
import { CERTAIN_SNR_DB } from './sensors.js';

/** Where a station expects the user, in beams. */
export interface Expectation {
  readonly station: Listener;
  readonly centre: number;
  readonly sigma: number;
}

/** How far a search goes when it hears nothing. */
export type Persistence = 'glance' | 'widen' | 'sweep';

/** The two beams that the user is between, and one more on each side. */
export const MIN_WIDTH = 4;
const GROWTH = 1.7;
/** In a main lobe the weaker neighbour is at least 9.5 dB down; among side lobes all are alike. */
const MAIN_LOBE_DROP_DB = 5;
/** Moving between two beams costs 4 dB. A peak that fell by this much is a side lobe or a reflection. */
const FADE_DB = 10;

export function expectationAt(station: Listener, aoaRad: number, sigmaRad: number): Expectation {
  const { beams } = station.array;
  const angleRad = aoaRad + station.aoaOffsetRad;
  const slope = (beams / 2) * (Math.abs(Math.cos(angleRad)) + sigmaRad / 2);
  return { station, centre: fractionalBeam(beams, angleRad), sigma: slope * sigmaRad };
}

/** Undefined where the user is clearly behind the array. */
export function expectationOf(
  station: Listener,
  { position, covariance }: Place,
): Expectation | undefined {
  const { x, y } = difference(position, station.position);
  const sigmaRad = Math.sqrt(quadratic(covariance, { x: y, y: -x })) / (x * x + y * y + 1e-6);
  const aoaRad = aoaOf(station, position);
  const nearestRad = Math.max(0, Math.abs(aoaRad + station.aoaOffsetRad) - 2 * sigmaRad);
  return inView(nearestRad) ? expectationAt(station, aoaRad, sigmaRad) : undefined;
}

/** It is cheaper to start narrow and stop on success than to cover the tails every time. */
export function firstWidth({ sigma }: Expectation): number {
  return Math.max(MIN_WIDTH, Math.round(2 * sigma + 2));
}

export function sweep(station: Listener): Search {
  return { station: station.id, beams: allBeams(station.array.beams) };
}

/** `lastSnrDb` is how well the station last heard the user. */
export function searchAround(
  expectation: Expectation,
  persistence: Persistence,
  detectSnrDb: number,
  lastSnrDb = -Infinity,
): Search {
  const { station, centre, sigma } = expectation;
  const { beams: count, noiseFloorDbm } = station.array;
  if (!codebookOf(station).ordered) return sweep(station);

  const windowOf = (width: number): number[] =>
    beamWindow(count, width % 2 ? Math.round(centre) : Math.ceil(centre), width);
  const beams = windowOf(firstWidth(expectation));
  const widest = persistence === 'glance' ? 0 : Math.min(count, 10 * sigma + 16);

  function widen(heard: Scan): number[] {
    const unheard = (beam: number): boolean => !heard.has(beam);
    const peak = strongest(heard);
    const snrDb = (peak?.energyDbm ?? -Infinity) - noiseFloorDbm;
    const faded = snrDb < lastSnrDb - FADE_DB;
    if (peak && snrDb >= detectSnrDb) {
      const sides = [-1, 1].map((side) => wrapBeam(count, peak.beam + side));
      if (sides.some(unheard)) return beamWindow(count, peak.beam, 3);
      const dropDb = peak.energyDbm - Math.min(...sides.map((beam) => heard.get(beam) ?? 0));
      const credible = snrDb >= CERTAIN_SNR_DB || beams.includes(peak.beam);
      if (credible && !faded && dropDb >= MAIN_LOBE_DROP_DB) return [];
    }
    for (let width = beams.length; width < widest;) {
      width = Math.ceil(Math.min(widest, Math.max(width + MIN_WIDTH, width * GROWTH)));
      const wider = windowOf(width);
      if (wider.some(unheard)) return wider;
    }
    // A firm peak would be followed from now on, so first make sure that there is no stronger one.
    return persistence === 'sweep' || (faded && snrDb >= CERTAIN_SNR_DB) ? allBeams(count) : [];
  }
  return { station: station.id, beams, widen };
}
