/** How far one scan is from a pattern's gains at one angle, in the terms of pattern.ts. */
import { clamp } from '../maths/geometry.js';
import { fromDb, toDb } from '../maths/propagation.js';
import { sum } from '../maths/statistics.js';
import { FLOOR_BEAMS, noiseOf } from './noise.js';
import type { PatternFit } from './pattern.js';
import { strongest, type Scan } from './scan.js';

const DB = 10 / Math.LN10;

/** One scan's readings, as powers over its strongest. */
interface Readings {
  /** Counted from 0. Those beyond `heard` were too weak to be given, and their power is the most that they had. */
  readonly beams: readonly number[];
  readonly heard: number;
  readonly powers: readonly number[];
  readonly floors: readonly number[];
  readonly peakDbm: number;
}

/** Up to beam `listened`, those that are absent were below the sensitivity. */
export function readingsOf(
  scan: Scan,
  { floorsDbm, sensitivityDbm }: PatternFit,
  listened: number,
): Readings {
  const peakDbm = strongest(scan)?.energyDbm ?? 0;
  const beams = [...scan.keys()].map((beam) => beam - 1);
  const powers = [...scan.values()].map((dbm) => fromDb(dbm - peakDbm));
  // The floors move together, with temperature or a new dB reference.
  const shiftDb = floorsDbm ? floorShiftDb(scan, floorsDbm) : 0;
  for (let i = 0; sensitivityDbm !== undefined && i < listened; i++) {
    if (scan.has(i + 1)) continue;
    beams.push(i);
    powers.push(Math.min(1, fromDb(sensitivityDbm - peakDbm)));
  }
  const floors = beams.map((i) => (floorsDbm ? fromDb(floorsDbm[i]! + shiftDb - peakDbm) : 0));
  return { beams, heard: scan.size, powers, floors, peakDbm };
}

/** How far a sweep's floor is from the given ones. */
export function floorShiftDb(scan: Scan, floorsDbm: readonly number[]): number {
  return scan.size < FLOOR_BEAMS
    ? 0
    : noiseOf([...scan].map(([beam, dbm]) => dbm - floorsDbm[beam - 1]!)).floorDbm;
}

/** For any gains: the level that suits the readings best, by Gauss-Newton on its logarithm, and S there. */
export function comparer(
  { beams, heard, powers, floors }: Readings,
  depthDb: number,
): (gains: Float64Array) => { level: number; squares: number } {
  const pedestal = fromDb(-depthDb);
  const count = beams.length;
  return (gains) => {
    let [signal, gain] = [0, 0];
    for (let i = 0; i < heard; i++) {
      signal += powers[i]! - floors[i]!;
      gain += gains[beams[i]!]!;
    }
    let level = Math.max(1e-4, signal) / gain;
    for (let pass = 0; ; pass++) {
      let [squares, pull, stiffness] = [0, 0, 1e-9];
      for (let i = 0; i < count; i++) {
        const part = level * gains[beams[i]!]!;
        const model = part + floors[i]! + pedestal;
        if (i >= heard && model < powers[i]! + pedestal) continue;
        const residual = Math.log((powers[i]! + pedestal) / model);
        squares += residual * residual;
        pull += (residual * part) / model;
        stiffness += (part / model) ** 2;
      }
      const step = clamp(pull / stiffness, -1, 1);
      level *= Math.exp(step);
      if (pass === 1 || Math.abs(step) < 0.2)
        return {
          level,
          squares: DB * DB * Math.max(0, squares - step * (2 * pull - step * stiffness)),
        };
    }
  };
}

/** S for no signal at all: every beam at its floor, or at one level where the floors are unknown. */
export function bareSquares({ powers, floors }: Readings, depthDb: number): number {
  const pedestal = fromDb(-depthDb);
  const residuals = powers.map((power, i) => toDb((power + pedestal) / (floors[i]! + pedestal)));
  const mean = floors[0] && powers.length < FLOOR_BEAMS ? 0 : sum(residuals) / residuals.length;
  return sum(residuals.map((residual) => (residual - mean) ** 2));
}
