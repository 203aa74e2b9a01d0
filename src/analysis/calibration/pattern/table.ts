/** A table of gains from sweeps at known angles: a kernel mean of their shapes, each taken at its own level. */
import { allBeams } from '../../../core/beams/lens.js';
import { noiseOf } from '../../../core/beams/noise.js';
import { floorShiftDb } from '../../../core/beams/pattern-residuals.js';
import type { PatternFit, PatternRow } from '../../../core/beams/pattern.js';
import type { Scan } from '../../../core/beams/scan.js';
import { clamp, radians } from '../../../core/maths/geometry.js';
import { fromDb, toDb } from '../../../core/maths/propagation.js';
import { median, Moments, spread } from '../../../core/maths/statistics.js';
import { MIN_SAMPLES, places } from '../fit.js';

export interface Sweep {
  readonly scan: Scan;
  readonly truth: number;
  /** Whether it is known to have every beam that was listened on. */
  readonly isWhole?: boolean;
}

export interface TableOptions extends Pick<PatternFit, 'floorsDbm' | 'sensitivityDbm'> {
  /** The kernel's standard deviation. */
  readonly widthRad: number;
}

const KERNEL_REACH = 3;
const LEAST_STEP_RAD = radians(0.25);
/** Each pass finds the sweeps' levels and weights against the shapes of their neighbours. */
const PASSES = 2;
/** A peak this many sigmas above the floor is signal. */
const SIGNAL_SIGMAS = 3.5;
/** A sweep this many spreads below the usual level, and as many dB, heard nobody. */
const [SILENT_SPREADS, SILENT_DB] = [4, 10];
/** Shapes differ by this share of their peak even without noise. */
const SHAPE_ERROR = 0.1;
/** How the level changes with angle is taken over this many sweeps. */
const LEVEL_SWEEPS = 15;
/** A beam that was not heard is filled in between rows up to this far apart. */
const MAX_GAP_RAD = radians(4);
/** Gains are written down to this far below a row's strongest. */
const DEPTH_DB = 40;

interface Shape {
  readonly truth: number;
  /** Of each beam, in mW above its floor; NaN where it is missing. */
  readonly powers: Float64Array;
  readonly precision: number;
  level: number;
  weight: number;
  /** The powers over the level. Beams that were too weak to be given are filled in. */
  values: Float64Array;
}

/** Each beam's floor. Sweeps of many beams may each have it higher or lower. */
export function floorsOf(sweeps: readonly Sweep[], beams: number): number[] | undefined {
  let floorsDbm: number[] = allBeams(beams).map(() => 0);
  for (let pass = 0; pass < 2; pass++) {
    const shiftsDb = sweeps.map(({ scan }) => floorShiftDb(scan, floorsDbm));
    const usualDb = median(shiftsDb);
    const readings = allBeams(beams).map((beam) =>
      sweeps.flatMap(({ scan }, i) =>
        scan.has(beam) ? [scan.get(beam)! - shiftsDb[i]! + usualDb] : [],
      ),
    );
    const known = readings.map((all) => (all.length < MIN_SAMPLES ? NaN : noiseOf(all).floorDbm));
    const commonDbm = median(known.filter(Number.isFinite));
    if (Number.isNaN(commonDbm)) return undefined;
    floorsDbm = known.map((dbm) => places(Number.isNaN(dbm) ? commonDbm : dbm, 3));
  }
  return floorsDbm;
}

/** `silent` is how many sweeps held no signal, and were left out. */
export function tableOf(
  sweeps: readonly Sweep[],
  beams: number,
  options: TableOptions,
): { rows: PatternRow[]; silent: number } {
  const shapes = heardIn(sweeps, beams, options).sort((a, b) => a.truth - b.truth);
  const { widthRad, sensitivityDbm } = options;
  const weakest = sensitivityDbm === undefined ? NaN : fromDb(sensitivityDbm);
  for (const shape of shapes)
    shape.values = shape.powers.map(
      (power) => (Number.isNaN(power) ? weakest / 2 : power) / shape.level,
    );

  for (let pass = 0; pass < PASSES; pass++) {
    const models = shapes.map(
      (shape) => meanShape(shapes, shape.truth, Math.max(widthRad, radians(1)), shape)?.gains,
    );
    shapes.forEach((shape, i) => models[i] && compare(shape, models[i], weakest));
  }
  return { rows: rowsOf(shapes, widthRad), silent: sweeps.length - shapes.length };
}

function heardIn(sweeps: readonly Sweep[], beams: number, { floorsDbm }: TableOptions): Shape[] {
  const shapes = sweeps.flatMap(({ scan, truth }): Shape[] => {
    const shiftDb = floorsDbm ? floorShiftDb(scan, floorsDbm) : 0;
    const powers = new Float64Array(beams).fill(NaN);
    scan.forEach(
      (dbm, beam) =>
        (powers[beam - 1] = fromDb(dbm) - (floorsDbm ? fromDb(floorsDbm[beam - 1]! + shiftDb) : 0)),
    );
    const heard = [...powers.filter(Number.isFinite)];
    // Only noise reads below a floor.
    const below = heard.filter((power) => power < 0);
    const noise = below.length ? spread(below) : 0;
    const level = Math.max(...heard);
    if (level <= SIGNAL_SIGMAS * noise) return [];
    const precision = 1 / (SHAPE_ERROR ** 2 + (noise / level) ** 2);
    return [{ truth, powers, precision, level, weight: precision, values: powers }];
  });
  if (floorsDbm) return shapes;
  const usualDb = median(shapes.map(({ level }) => toDb(level)));
  const leastDb =
    usualDb -
    Math.max(SILENT_DB, SILENT_SPREADS * spread(shapes.map(({ level }) => toDb(level) - usualDb)));
  return shapes.filter(({ level }) => toDb(level) > leastDb);
}

/** A sweep that looks unlike its neighbours is of a reflection, or has the wrong truth, and counts for little. */
function compare(shape: Shape, model: Float64Array, weakest: number): void {
  let [total, modelTotal, product, squares, modelSquares] = [0, 0, 0, 0, 0];
  shape.powers.forEach((power, i) => {
    const gain = Math.max(0, model[i]!);
    if (Number.isNaN(power + gain)) return;
    total += power * gain ** 0.5;
    modelTotal += gain ** 1.5;
    product += power * gain;
    squares += power ** 2;
    modelSquares += gain ** 2;
  });
  const likeness = product > 0 ? product ** 2 / (squares * modelSquares) : 0;
  shape.weight = shape.precision * Math.max(1e-6, likeness ** 2);
  // Against a shape that it is unlike, a sweep has no level.
  if (likeness > 0.5 && total > 0) shape.level = total / modelTotal;
  shape.values = shape.powers.map((power, i) =>
    Number.isNaN(power) ? Math.min(model[i]!, (0.7 * weakest) / shape.level) : power / shape.level,
  );
}

/** With the angle that it really stands for, which is not `aoaRad` where sweeps lie mostly to one side. */
function meanShape(
  shapes: readonly Shape[],
  aoaRad: number,
  widthRad: number,
  without?: Shape,
): { aoaRad: number; gains: Float64Array } | undefined {
  const beams = shapes[0]!.values.length;
  const [sums, totals, angles] = [new Float64Array(beams), new Float64Array(beams), new Moments()];
  for (let at = firstFrom(shapes, aoaRad - KERNEL_REACH * widthRad); at < shapes.length; at++) {
    const shape = shapes[at]!;
    const widths = (shape.truth - aoaRad) / widthRad;
    if (widths > KERNEL_REACH) break;
    if (shape === without) continue;
    const weight = shape.weight * Math.exp(-(widths ** 2) / 2);
    angles.add(shape.truth, weight);
    for (let i = 0; i < beams; i++) {
      const value = shape.values[i]!;
      if (Number.isNaN(value)) continue;
      sums[i]! += weight * value;
      totals[i]! += weight;
    }
  }
  // Where the only sweeps are unlike all others, the rows on either side know better.
  if (angles.count < 0.01) return undefined;
  return { aoaRad: angles.mean!, gains: sums.map((total, i) => total / totals[i]!) };
}

function firstFrom(shapes: readonly Shape[], aoaRad: number): number {
  let [low, high] = [0, shapes.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (shapes[middle]!.truth < aoaRad) low = middle + 1;
    else high = middle;
  }
  return low;
}

function rowsOf(shapes: readonly Shape[], widthRad: number): PatternRow[] {
  if (shapes.length === 0) return [];
  const stepRad = Math.max(LEAST_STEP_RAD, widthRad / 2);
  const usualDb = median(shapes.map(({ level }) => toDb(level)));
  const rows: { aoaRad: number; gainsDb: (number | null)[] }[] = [];
  for (
    let aoaRad = shapes[0]!.truth - 2 * widthRad;
    aoaRad < shapes.at(-1)!.truth + 2 * widthRad;
    aoaRad += stepRad
  ) {
    const mean = meanShape(shapes, aoaRad, widthRad);
    if (!mean || mean.aoaRad < (rows.at(-1)?.aoaRad ?? -Infinity) + stepRad / 2) continue;
    const from = clamp(
      firstFrom(shapes, mean.aoaRad) - (LEVEL_SWEEPS >> 1),
      0,
      Math.max(0, shapes.length - LEVEL_SWEEPS),
    );
    const levelDb =
      median(shapes.slice(from, from + LEVEL_SWEEPS).map(({ level }) => toDb(level))) - usualDb;
    const least = fromDb(-DEPTH_DB) * Math.max(1e-6, ...mean.gains.filter(Number.isFinite));
    rows.push({
      aoaRad: mean.aoaRad,
      gainsDb: [...mean.gains].map((gain) =>
        Number.isNaN(gain) ? null : places(levelDb + toDb(Math.max(least, gain)), 2),
      ),
    });
  }
  return rows.map(({ aoaRad, gainsDb }, at) => ({
    aoaRad,
    gainsDb: gainsDb.map((db, i) => db ?? between(rows, at, i)),
  }));
}

function between(rows: readonly PatternRow[], at: number, i: number): number | null {
  const { aoaRad } = rows[at]!;
  const isKnown = (row: PatternRow): boolean => row.gainsDb[i] !== null;
  const reach = Math.ceil((2 * MAX_GAP_RAD) / LEAST_STEP_RAD);
  const [low, high] = [
    rows.slice(Math.max(0, at - reach), at).findLast(isKnown),
    rows.slice(at, at + reach).find(isKnown),
  ];
  if (!low || !high || high.aoaRad - low.aoaRad > MAX_GAP_RAD) return null;
  const share = (aoaRad - low.aoaRad) / (high.aoaRad - low.aoaRad);
  return places((1 - share) * low.gainsDb[i]! + share * high.gainsDb[i]!, 2);
}
