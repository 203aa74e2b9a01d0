/**
 * A beam whose floor is high looks like a weak path that stands still, and without averaging a few sweeps cannot tell
 * them apart. So what a beam goes on reading becomes its floor, as far as the other
 * beams show that floors differ.
 */
import { entryOf } from '../../../maths/collections.js';
import { Moments } from '../../../maths/statistics.js';

const MEMORY_READINGS = 100;
/** The variance between the beams' floors is at most this. It is taken to be so at first, fading over this many scans. */
const [MOST_UNEVEN, CAUTIOUS_SCANS] = [0.04, 30];
/** Floors that vary by less than this, half a dB, mimic no path. */
const HARMLESS = 0.013;
/** This share of the beams, the highest, may hold a path. */
const LIT = 1 / 16;

interface Beam {
  readings: number;
  mean: number;
  /** Over every other sweep, and over the rest. What the two have in common is no noise. */
  readonly halves: readonly [Moments, Moments];
}

export class IdleFloors {
  private readonly beams = new Map<number, Beam>();
  private sweeps = 0;
  private scans = 0;
  /** The variance between the beams' floors. */
  private unevenness = 0;

  /** Over the common floor. */
  of(beam: number): number {
    const { readings = 0, mean = 1 } = this.beams.get(beam) ?? {};
    const variance = Math.min(
      MOST_UNEVEN,
      this.unevenness + MOST_UNEVEN * Math.exp(-this.scans / CAUTIOUS_SCANS),
    );
    return Math.max(1, (1 + variance * readings * mean) / (1 + variance * readings));
  }

  /** The energies are in units of each beam's present floor. `lit` are the beams round a path that is held. */
  add(energies: ReadonlyMap<number, number>, isSweep: boolean, lit: readonly number[]): void {
    for (const [beam, relative] of energies) {
      const energy = relative * this.of(beam);
      const own = entryOf(this.beams, beam, (): Beam => ({
        readings: 0,
        mean: 1,
        halves: [new Moments(), new Moments()],
      }));
      own.readings = Math.min(MEMORY_READINGS, own.readings + 1);
      own.mean += (energy - own.mean) / own.readings;
      if (isSweep && !lit.includes(beam)) own.halves[this.sweeps % 2]!.add(energy - 1);
    }
    this.scans++;
    if (!isSweep) return;
    this.sweeps++;
    const pairs = [...this.beams.values()]
      .map(({ halves: [a, b] }) => [a.mean ?? NaN, b.mean ?? NaN] as const)
      .filter(([a, b]) => Number.isFinite(a + b))
      .sort(([a, b], [c, d]) => c + d - a - b);
    const products = new Moments();
    for (const [a, b] of pairs.slice(Math.ceil(LIT * pairs.length))) products.add(a * b);
    const { mean = 0, standardError = 1 } = products;
    this.unevenness = mean > Math.max(HARMLESS, 1.5 * standardError) ? mean : 0;
  }
}
