/** Beams by where they point, in the array's own frame: which are near a direction, and which to listen on. */
import { maxBy } from '../maths/collections.js';
import { median } from '../maths/statistics.js';
import { sineSigma, sinesOf, type Region, type Sines } from './direction.js';
import type { Heard } from './reception.js';

/** Beams closer than this share of a main lobe tell much the same. */
const DISTINCT = { line: 0.26, plane: 0.48 };
/** A first window reaches down both slopes of the lobe, and takes in the neighbours of the nearest beam. */
const LOBE_REACH = 0.95;
const STEP_REACH = { line: 2, plane: 1.6 };
/** Each window is this much wider than the last, up to this many sigmas and lobes from the middle. */
const GROWTH = 1.7;
const [WIDEST_SIGMAS, WIDEST_LOBES] = [5, 3];
/** A peak is hemmed in on one side once a beam there is this far down. */
const HEMMED_DB = 2;

export class Places {
  /** The usual distance from a beam to the next. */
  readonly step: Sines;
  private readonly shape: 'line' | 'plane';

  constructor(
    readonly all: readonly Sines[],
    step?: Sines,
  ) {
    this.shape = all.some(({ up }) => up !== all[0]!.up) ? 'plane' : 'line';
    this.step = step ?? {
      across: usualStep(all, 'across', 'up'),
      up: usualStep(all, 'up', 'across'),
    };
  }

  of(beam: number): Sines {
    return this.all[beam - 1]!;
  }

  nearest(to: Sines): number {
    return maxBy(this.all.keys(), (i) => -apart(this.all[i]!, to, this.step))! + 1;
  }

  /** Nearest first, as far as `unit` reaches. */
  within(to: Sines, unit: Sines, reach = 1): number[] {
    const near: { beam: number; distance: number }[] = [];
    this.all.forEach((place, i) => {
      const distance = apart(place, to, unit);
      if (distance <= reach) near.push({ beam: i + 1, distance });
    });
    return near.sort((a, b) => a.distance - b.distance).map(({ beam }) => beam);
  }

  around(beam: number, count: number): number[] {
    return rising(this.within(this.of(beam), this.step, Infinity).slice(0, count));
  }

  *windows(region: Region, offsetRad: number, lobe: Sines): Iterable<number[]> {
    const centre = sinesOf(region, offsetRad);
    const sigma = {
      across: sineSigma(region.sigmaRad, region.aoaRad + offsetRad),
      up: sineSigma(region.elevationSigmaRad, region.elevationRad),
    };
    const first = (axis: keyof Sines): number =>
      sigma[axis] + Math.max(LOBE_REACH * lobe[axis], STEP_REACH[this.shape] * this.step[axis]);
    const unit = { across: first('across'), up: first('up') };
    const widest =
      (WIDEST_SIGMAS * sigma.across + WIDEST_LOBES * Math.max(lobe.across, this.step.across)) /
      unit.across;
    const kept: number[] = [];
    for (let reach = 1; reach < widest * GROWTH; reach *= GROWTH) {
      for (const beam of this.within(centre, unit, reach)) {
        if (
          kept.every((other) => apart(this.of(beam), this.of(other), lobe) >= DISTINCT[this.shape])
        )
          kept.push(beam);
      }
      yield rising(kept);
    }
  }

  /** One more beam on each side where the lobe has not been seen to fall. They climb a slope, too. */
  lacking({ scan, peak }: Heard, lobe: Sines): number[] {
    const top = this.of(peak.beam);
    const unit = {
      across: Math.max(lobe.across, this.step.across),
      up: Math.max(lobe.up, this.step.up),
    };
    const near = this.within(top, unit, 1.6);
    const lacking: number[] = [];
    for (const [axis, other] of AXIS_PAIRS.slice(0, this.shape === 'line' ? 1 : 2)) {
      for (const side of [-1, 1]) {
        const along = (beam: number): number =>
          (side * (this.of(beam)[axis] - top[axis])) / unit[axis];
        const beside = near.filter(
          (beam) => along(beam) > Math.abs(this.of(beam)[other] - top[other]) / unit[other],
        );
        if (beside.some((beam) => (scan.get(beam) ?? Infinity) <= peak.energyDbm - HEMMED_DB))
          continue;
        const next = maxBy(
          beside.filter((beam) => !scan.has(beam)),
          (beam) => -Math.abs(along(beam) - LOBE_REACH),
        );
        if (next) lacking.push(next);
      }
    }
    return rising(lacking);
  }
}

const AXIS_PAIRS = [
  ['across', 'up'],
  ['up', 'across'],
] as const;

/** Runs of beams make short requests. */
export const rising = (beams: readonly number[]): number[] => beams.toSorted((a, b) => a - b);

/** In units of `unit`. */
export function apart(a: Sines, b: Sines, unit: Sines): number {
  return Math.sqrt(((a.across - b.across) / unit.across) ** 2 + ((a.up - b.up) / unit.up) ** 2);
}

/** The median distance along an axis to the nearest beam that lies mainly that way, or 1 if none does. */
function usualStep(all: readonly Sines[], axis: keyof Sines, other: keyof Sines): number {
  const steps = all.map((from) =>
    all.reduce((least, to) => {
      const along = Math.abs(to[axis] - from[axis]);
      return along > Math.abs(to[other] - from[other]) ? Math.min(least, along) : least;
    }, 1),
  );
  return median(steps);
}
