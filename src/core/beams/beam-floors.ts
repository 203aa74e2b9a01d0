/** How each beam's floor differs from the others', from sweeps in which the user was elsewhere or absent. */
import { median, spread } from '../maths/statistics.js';

const [MIN_SWEEPS, MAX_SWEEPS] = [4, 16];
/** One beam alone differs once it is this many standard errors off, and this many sigmas of a reading. */
const [ODD_ERRORS, ODD_SIGMAS] = [4, 2.5];
/** A beam that has always had the user is taken to have a high floor, but by no more than this. */
const UNKNOWN_DB = 1;
/** The standard error of a median, over that of a mean. */
const MEDIAN_ERROR = 1.25;

export class BeamFloors {
  /** Each sweep is in dB above its own floor, and NaN where it may hold signal. */
  constructor(
    /** For beam 1, 2, ...; empty while all are taken to be alike. */
    readonly offsetsDb: readonly number[] = [],
    private readonly sweeps: readonly (readonly number[])[] = [],
  ) {}

  with(sweep: readonly number[]): BeamFloors {
    const sweeps = [...this.sweeps.slice(1 - MAX_SWEEPS), sweep];
    if (sweeps.length < MIN_SWEEPS) return new BeamFloors(this.offsetsDb, sweeps);
    const beams = sweep.map((_, i) => {
      const values = sweeps.map((each) => each[i]!).filter(Number.isFinite);
      return { values, middle: values.length < MIN_SWEEPS ? NaN : median(values) };
    });
    const known = beams.filter(({ middle }) => Number.isFinite(middle));
    if (known.length < beams.length / 2) return new BeamFloors(this.offsetsDb, sweeps);

    const sigma =
      spread(known.flatMap(({ values }) => values.slice(1).map((value, i) => value - values[i]!))) /
      Math.SQRT2;
    const common = median(known.map(({ middle }) => middle));
    const errorOf = (count: number): number => (MEDIAN_ERROR * sigma) / Math.sqrt(count);
    // Empirical Bayes: offsets shrink by how much of their spread is chance, which is allowed for twice over.
    const between = Math.max(
      0,
      spread(known.map(({ middle }) => middle - common)) ** 2 -
        2 * errorOf(median(known.map(({ values }) => values.length))) ** 2,
    );
    const offsetsDb = beams.map(({ values, middle }, i) => {
      if (!Number.isFinite(middle))
        return this.offsetsDb[i] ?? Math.min(UNKNOWN_DB, 2 * Math.sqrt(between));
      const [offset, error] = [middle - common, errorOf(values.length)];
      const isOdd = Math.abs(offset) > Math.max(ODD_ERRORS * error, ODD_SIGMAS * sigma);
      return isOdd ? offset : (offset * between) / (between + error ** 2 + 1e-12);
    });
    return new BeamFloors(offsetsDb, sweeps);
  }
}
