/** Tells from the width of its main lobe that an array is no lens, though the site takes it for one. */
import type { Listener, Station } from '../../../layout.js';
import { entryOf } from '../../../maths/collections.js';
import { median } from '../../../maths/statistics.js';
import type { Observation } from '../../../observations/observation.js';

/** A tapered lens's main lobe is up to this many beams wide, far away. */
const LENS_BEAMS = 2.6;
/** The distance that is assumed without a range, and the most that a range may be too long. */
const [NEAR_M, RANGE_SLACK_M] = [2, 0.5];
/** Only a peak this far up has a lobe that noise does not widen. */
const LEAST_SNR_DB = 15;
/** It takes a scan this often, and judges once it has this many: a reflection can widen a lobe for a second or two. */
const [EVERY_S, SCANS] = [0.1, 50];
/** The share of them that must be wide, to raise the doubt and to keep it. */
const [RAISED, KEPT] = [0.85, 0.3];

export class LobeWatch {
  /** The usual width, in beams, for each station whose lobe is too wide. */
  readonly wide = new Map<Station, number>();
  private readonly latest = new Map<Station, { timeS: number; beams: number; isWide: boolean }[]>();

  /** Returns whether it has judged anew. */
  add(station: Listener, { timeS, lobe, snrDb = 0, rangeM }: Observation): boolean {
    const { beams: count, rows, directions, wavelengthM } = station.array;
    if (!lobe || directions || snrDb < LEAST_SNR_DB) return false;
    const scans = entryOf(this.latest, station, () => []);
    if (timeS - (scans.at(-1)?.timeS ?? -Infinity) < EVERY_S - 1e-6) return false;
    const columns = count / rows;
    const beams = (lobe.across * columns) / 2;
    // In the near field, at r, a lens of aperture D spreads its peak over D²/(λ r) beams.
    const distanceM = rangeM === undefined ? NEAR_M : Math.max(0.1, rangeM - RANGE_SLACK_M);
    const spreadBeams = ((columns / 2) ** 2 * wavelengthM) / distanceM;
    if (scans.push({ timeS, beams, isWide: beams > LENS_BEAMS + spreadBeams }) < SCANS)
      return false;

    this.latest.delete(station);
    const share = scans.filter(({ isWide }) => isWide).length / SCANS;
    if (share >= RAISED) this.wide.set(station, median(scans.map((scan) => scan.beams)));
    else if (share < KEPT) this.wide.delete(station);
    return true;
  }
}
