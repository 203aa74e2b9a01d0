/** The direction of a main lobe of any shape: tapered, defocused, or spread over overlapping beams. */
import { fromDb } from '../maths/propagation.js';
import { wrapBeam } from './lens.js';
import type { Peak, Scan } from './scan.js';

/** Beams weaker than this share of the peak are outside the lobe. */
const EDGE = 0.05;
/** What uneven gains and flicker do to a centroid, as a share of the lobe's width. */
const SCATTER = 0.07;

/** In beams. */
export interface Lobe {
  readonly centre: number;
  readonly sigma: number;
  /** Of a flat lobe with the same spread, and at least 1. */
  readonly width: number;
}

/** The power centroid Σ n Pₙ / Σ Pₙ over the beams round the strongest. */
export function lobeOf(count: number, scan: Scan, peak: Peak, floorDbm: number): Lobe {
  const noise = fromDb(floorDbm - peak.energyDbm);
  const edge = Math.min(0.5, Math.max(EDGE, 2 * noise));
  let [total, first, second, cutOff] = [1 - edge, 0, 0, 0];
  for (const side of [-1, 1]) {
    let last = 1;
    // One weak beam may be a ripple of the near field. Two in a row are the lobe's end.
    for (let offset = side; Math.abs(offset) < count / 2; offset += side) {
      const dbm = scan.get(wrapBeam(count, peak.beam + offset));
      if (dbm === undefined) cutOff = Math.max(cutOff, last);
      const power = dbm === undefined ? 0 : fromDb(dbm - peak.energyDbm);
      if (dbm === undefined || Math.max(power, last) < edge) break;
      const weight = Math.max(0, power - edge);
      total += weight;
      first += weight * offset;
      second += weight * offset * offset;
      last = power;
    }
  }
  const mean = first / total;
  const width = Math.sqrt(Math.max(1, 12 * (second / total - mean * mean)));
  const sigma = Math.sqrt(
    SCATTER ** 2 * width + (noise * width) / 4 + (cutOff ** 2 * width) ** 2 / 4,
  );
  return { centre: peak.beam + mean, sigma, width };
}
