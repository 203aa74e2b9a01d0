/** What a scan shows of an antenna. */
import { maxBy } from '../core/maths/collections.js';
import { fromDb, toDb } from '../core/maths/propagation.js';
import { median, sum } from '../core/maths/statistics.js';

/** A side lobe must rise this far over the dip before it, and over the floor. */
const [PROMINENT_DB, ABOVE_FLOOR_DB] = [2, 3];
/** The floor is the mean power of this share of the points: those whose neighbours are weakest. */
const FLOOR_SHARE = 0.25;
/** Without so much between the peak and the floor, there may be no source at all. */
const CLEAR_DB = 6;
/** Noise alone stays within this many σ of the floor. */
const NOISE_SIGMAS = 3.5;
const MAX_SIDE_LOBES = 4;

export interface ScanPoint {
  readonly angle_deg: number;
  readonly energy_dbm: number;
}

export interface ScanFigures {
  peak_deg?: number;
  peak_dbm?: number;
  /** Between the two angles at 3 dB below the peak, which `edges_deg` gives. */
  beamwidth_deg?: number;
  edges_deg?: [number, number];
  /** The strongest first. */
  side_lobes: { angle_deg: number; below_peak_db: number }[];
  floor_dbm?: number;
  notes: string[];
}

export function scanFigures(given: readonly ScanPoint[]): ScanFigures {
  const points = given.toSorted((a, b) => a.angle_deg - b.angle_deg);
  const peak = maxBy(points, ({ energy_dbm }) => energy_dbm);
  if (!peak) return { side_lobes: [], notes: ['No point has an energy.'] };
  const { floor_dbm, noiseDb } = floorOf(points.map(({ energy_dbm }) => energy_dbm));
  const figures = {
    peak_deg: peak.angle_deg,
    peak_dbm: peak.energy_dbm,
    floor_dbm,
    side_lobes: [],
  };
  if (peak.energy_dbm < floor_dbm + Math.max(CLEAR_DB, noiseDb))
    return {
      ...figures,
      notes: [
        'The peak does not stand out from the rest: there may be no source in view, or the scan is narrower than the beam.',
      ],
    };

  const at = points.indexOf(peak);
  const sides = [points.slice(0, at + 1).reverse(), points.slice(at)];
  // The highest reading is partly noise. In a beam of many points, the mean of the top three is nearer.
  const top = points.slice(Math.max(0, at - 1), at + 2).map(({ energy_dbm }) => energy_dbm);
  const isFine = sides.every((side) => (side[2]?.energy_dbm ?? -Infinity) > peak.energy_dbm - 3);
  const halfDbm =
    (isFine ? Math.max(peak.energy_dbm - 1, sum(top) / top.length) : peak.energy_dbm) - 3;
  const [from, to] = sides.map((side) => edgeOf(side, halfDbm));
  const side_lobes = sides
    .flatMap((side) => lobesOf(side, floor_dbm + Math.max(ABOVE_FLOOR_DB, noiseDb)))
    .map(({ angle_deg, energy_dbm }) => ({
      angle_deg,
      below_peak_db: peak.energy_dbm - energy_dbm,
    }))
    .sort((a, b) => a.below_peak_db - b.below_peak_db)
    .slice(0, MAX_SIDE_LOBES);
  if (from === undefined || to === undefined)
    return {
      ...figures,
      side_lobes,
      notes: [
        'The scan ends before the beam has fallen by 3 dB, so it has no width, and its peak may lie outside.',
      ],
    };
  const inside = points.filter(({ angle_deg }) => angle_deg > from && angle_deg < to).length;
  const notes =
    inside < 3 ? ['Fewer than three points lie within the beam, so its width is rough.'] : [];
  // A flat top puts its highest reading anywhere, so the middle is the better angle.
  return {
    ...figures,
    peak_deg: (from + to) / 2,
    beamwidth_deg: to - from,
    edges_deg: [from, to],
    side_lobes,
    notes,
  };
}

/** Points are chosen by their neighbours, since choosing them by their own noise would give too low a floor. */
function floorOf(energies: readonly number[]): { floor_dbm: number; noiseDb: number } {
  const points = energies
    .map((dbm, i) => {
      const [before = dbm, after = before] = [energies[i - 1] ?? energies[i + 1], energies[i + 1]];
      return { dbm, besideDbm: (before + after) / 2 };
    })
    .sort((a, b) => a.besideDbm - b.besideDbm);
  const lowest = points.slice(0, Math.ceil(FLOOR_SHARE * points.length));
  // A point less the mean of two others has 1.22 σ, and half of a normal scatter lies within 0.67 σ.
  const sigmaDb = median(points.map(({ dbm, besideDbm }) => Math.abs(dbm - besideDbm))) / 0.82;
  const noiseDb = NOISE_SIGMAS * sigmaDb;
  // A beam narrower than the step has weak neighbours too.
  const mostDbm = median(lowest.map(({ dbm }) => dbm)) + noiseDb;
  const powers = lowest.flatMap(({ dbm }) => (dbm <= mostDbm ? fromDb(dbm) : []));
  return { floor_dbm: toDb(sum(powers) / powers.length), noiseDb };
}

/** Going out from the peak, where it first falls by 3 dB, between two points in power. */
function edgeOf(side: readonly ScanPoint[], halfDbm: number): number | undefined {
  const at = side.findIndex(({ energy_dbm }) => energy_dbm <= halfDbm);
  const [inner, outer] = [side[at - 1], side[at]];
  if (!inner || !outer) return undefined;
  const share =
    (fromDb(inner.energy_dbm) - fromDb(halfDbm)) /
    (fromDb(inner.energy_dbm) - fromDb(outer.energy_dbm));
  return inner.angle_deg + share * (outer.angle_deg - inner.angle_deg);
}

function lobesOf(side: readonly ScanPoint[], leastDbm: number): ScanPoint[] {
  const lobes: ScanPoint[] = [];
  const beyondDbm = (side[0]?.energy_dbm ?? 0) - 3;
  let [dipDbm, top] = [Infinity, undefined as ScanPoint | undefined];
  for (const point of side) {
    if (top && point.energy_dbm < top.energy_dbm - PROMINENT_DB) {
      if (top.energy_dbm > leastDbm) lobes.push(top);
      [dipDbm, top] = [Infinity, undefined];
    }
    dipDbm = Math.min(dipDbm, point.energy_dbm);
    if (
      dipDbm < beyondDbm &&
      point.energy_dbm > Math.max(dipDbm + PROMINENT_DB, top?.energy_dbm ?? -Infinity)
    )
      top = point;
  }
  return lobes;
}
