/** Numbers and counters, as people and spreadsheets write them. */
import { exactOf, product, quotient, type Exact } from './exact.js';

/** A time may be finer than the radio's tick, and keeps this many bits below it. */
export const FRACTION_BITS = 32;

const EMPTY = /^(?:|nan|na|n\/a|#n\/a|null|none|-)$/i;
const NUMBER = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;

/** A cell that cannot be read. Its row is skipped, unless the whole file is `ambiguous`. */
export class BadCell extends Error {
  constructor(
    message: string,
    readonly ambiguous = false,
  ) {
    super(message);
  }
}

export const quoted = (text: string, length = 40): string => JSON.stringify(text.slice(0, length));

export class Cells {
  private readonly decimalMarks: Set<string>;
  private readonly doubtfulMarks = new Set<string>();

  constructor(private readonly delimiter: string) {
    this.decimalMarks = new Set(delimiter === ',' ? ['.'] : []);
  }

  number(text: string): number | undefined {
    const plain = this.plain(text);
    return plain === undefined ? undefined : Number(plain);
  }

  /** Exact at any size, and also from `123.0` or `1.5e3`. */
  counter(text: string): bigint | undefined {
    if (/^-?\d{1,40}$/.test(text)) return BigInt(text);
    const value = this.timestamp(text);
    if (!value) return undefined;
    const scale = 10n ** BigInt(-value.exponent);
    if (value.digits % scale !== 0n)
      throw new BadCell(
        `${quoted(text)} is not a whole number of ticks; if it is a time, give its unit, such as --unit t1=ns`,
      );
    return value.digits / scale;
  }

  /** A time in units of `unitS`, as a count of ticks with FRACTION_BITS more bits. */
  ticks(text: string, unitS: number, tickS: number): bigint | undefined {
    const value = this.timestamp(text);
    if (!value) return undefined;
    const seconds = product(value, exactOf(String(unitS)));
    return quotient(
      product(seconds, { digits: 2n ** BigInt(FRACTION_BITS), exponent: 0 }),
      exactOf(String(tickS)),
    );
  }

  /** With a decimal point and an ASCII minus. Undefined for an empty cell. */
  plain(text: string): string | undefined {
    if (this.delimiter === ',' && NUMBER.test(text) && Number.isFinite(Number(text))) return text;
    if (EMPTY.test(text)) return undefined;
    const plain = text.normalize('NFKC').replace('\u2212', '-').replace(',', '.');
    if (!NUMBER.test(plain) || !Number.isFinite(Number(plain))) {
      const grouped = /^-?\d{1,3}(?:[.,'\s]\d{3})+(?:[.,]\d+)?$/.test(text);
      throw new BadCell(
        `${quoted(text)} is not a number${grouped ? '; save it without thousands separators' : ''}`,
        grouped,
      );
    }
    const mark = /[.,]/.exec(text)?.[0];
    const mayBeThousands = /^-?[1-9]\d{0,2}[.,]\d{3}$/.test(text);
    if (mark === undefined) return plain;
    // "1.234" is a decimal only in a file that has no other decimal mark.
    (mayBeThousands ? this.doubtfulMarks : this.decimalMarks).add(mark);
    const marks = new Set([...this.decimalMarks, ...this.doubtfulMarks]);
    if (this.doubtfulMarks.size > 0 && marks.size > 1) {
      throw new BadCell(
        `${quoted(text)}: with both "." and "," in the numbers, one may be a thousands separator; use one decimal mark alone`,
        true,
      );
    }
    return plain;
  }

  private timestamp(text: string): Exact | undefined {
    const plain = this.plain(text);
    const value = plain === undefined ? undefined : exactOf(plain);
    // Spreadsheets show long integers in six digits or so.
    if (value && value.exponent > 0)
      throw new BadCell(`${quoted(text)} has lost digits; save counters as whole numbers`, true);
    return value;
  }
}
