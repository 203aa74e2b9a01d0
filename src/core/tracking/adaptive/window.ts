/** One station's search: windows sized by the uncertainty, widened in steps. */
import { codebookOf } from '../../beams/codebook.js';
import { sineSigma, spanRad, type Region } from '../../beams/direction.js';
import { allBeams } from '../../beams/lens.js';
import type { Heard } from '../../beams/reception.js';
import type { Scan } from '../../beams/scan.js';
import { isPlanar, type Listener } from '../../layout.js';
import { inView, wrapAngle } from '../../maths/geometry.js';
import type { Search } from '../tracker.js';
import { regionOf, type Bearing } from './bearing.js';
import { Lock } from './lock.js';

/** How far a search goes when it hears nothing. */
export type Persistence = 'glance' | 'widen' | 'sweep';

/** A glance reaches at most this many lobes to each side, along a line of beams and across a plane of them. */
const GLANCE_LOBES = { line: 6.5, plane: 0.5 };

/** Undefined where the user is clearly behind the array. */
export function expectationOf({ aoaOffsetRad }: Listener, bearing: Bearing): Region | undefined {
  const region = regionOf(bearing);
  return inView(
    Math.max(0, Math.abs(wrapAngle(region.aoaRad + aoaOffsetRad)) - 2 * region.sigmaRad),
  )
    ? region
    : undefined;
}

/** How uncertain a region is, in main lobes. */
export function doubtOf({ station, lobe }: Lock, { aoaRad, sigmaRad }: Region): number {
  return (
    sineSigma(sigmaRad, aoaRad + station.aoaOffsetRad) /
    Math.min(lobe.across, codebookOf(station).lobe.across)
  );
}

/** The first window of each region. */
export function glanceAt(
  { station, lobe }: Pick<Lock, 'station' | 'lobe'>,
  regions: readonly Region[],
  isBrief = true,
): number[] {
  const codebook = codebookOf(station);
  const lobes = isBrief ? GLANCE_LOBES[isPlanar(station.array) ? 'plane' : 'line'] : Infinity;
  const beams = new Set<number>();
  for (const { aoaRad, sigmaRad, elevationRad, elevationSigmaRad = 0 } of regions) {
    const region = {
      aoaRad,
      elevationRad,
      sigmaRad: Math.min(sigmaRad, lobes * spanRad(codebook.lobe.across, aoaRad)),
      elevationSigmaRad: Math.min(
        elevationSigmaRad,
        lobes * spanRad(codebook.lobe.up, elevationRad),
      ),
    };
    const [first = []] = codebook.windows(region, lobe);
    for (const beam of first) beams.add(beam);
  }
  return [...beams];
}

/** With no expectations, it is a sweep. */
export function searchOf(
  lock: Lock,
  expectations: readonly Region[],
  persistence: Persistence,
): Search {
  const { station, reception, lobe } = lock;
  const codebook = codebookOf(station);
  const find = (scan: Scan): Heard | undefined => {
    const heard = reception.hear(scan);
    if (!heard || heard.signal === 'none') return undefined;
    return lock.isFaded({
      energyDbm: scan.get(heard.peak.beam),
      snrDb: heard.snrDb,
      beamsHeard: scan.size,
    })
      ? undefined
      : heard;
  };
  const along = (scan: Scan): number | undefined => find(scan)?.peak.beam;
  const [first] = expectations;
  if (!first) return { station: station.id, beams: allBeams(station.array.beams), along };

  const beams = glanceAt(lock, expectations, persistence === 'glance');
  function widen(scan: Scan): number[] {
    const heard = find(scan);
    if (heard) {
      const lacking = codebook.lacking(heard, lobe);
      if (lacking.length > 0) return lacking;
      if (heard.signal === 'certain' || beams.includes(heard.peak.beam)) return [];
    }
    if (persistence === 'glance') return [];
    const windows = codebook.windows(first!, lobe);
    for (const wider of lock.isSlow ? [...windows].slice(-1) : windows)
      if (wider.some((beam) => !scan.has(beam))) return wider;
    return persistence === 'sweep' ? allBeams(station.array.beams) : [];
  }
  return { station: station.id, beams: beams.length > 0 ? beams : widen(new Map()), widen, along };
}
