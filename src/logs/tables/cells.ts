/** Numbers, counters and times, as people and spreadsheets write them. */

const EMPTY = /^(?:|nan|na|n\/a|#n\/a|null|none|-)$/i;
const NUMBER = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;
const CLOCK = String.raw`(?:[T ]+(\d\d?):([0-5]\d)(?::([0-6]\d(?:[.,]\d+)?))?)? ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?$`;
const YEAR_FIRST = new RegExp(String.raw`^(\d{4})[-/.](\d\d?)[-/.](\d\d?)${CLOCK}`, 'i');
/** No Unix time in seconds is this large, and only nanoseconds reach the second figure. */
const TOO_MANY_SECONDS = 1e11;
const NANOSECONDS_FROM = 1e17;

/** A cell that cannot be read. Its row is skipped, unless the whole file is `ambiguous`. */
export class BadCell extends Error {
  constructor(
    message: string,
    readonly ambiguous = false,
  ) {
    super(message);
  }
}

export const quoted = (text: string): string => JSON.stringify(text.slice(0, 40));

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
    const plain = this.plain(text);
    if (plain === undefined) return undefined;
    const [, whole = '', fraction = '', exponent] =
      /^\+?(-?\d*)\.?(\d*)(?:e(.+))?$/i.exec(plain) ?? [];
    const places = Number(exponent ?? 0);
    // Spreadsheets show long integers in six digits or so.
    if (places > fraction.length) {
      throw new BadCell(`${quoted(text)} has lost digits; save counters as whole numbers`, true);
    }
    if (places < 0 || /[1-9]/.test(fraction.slice(places)) || !/\d/.test(whole))
      throw new BadCell(`${quoted(text)} is not a whole number`);
    return BigInt(whole + fraction.slice(0, places).padEnd(places, '0'));
  }

  /** `timeText` is a plain number's own spelling. A date with no zone is taken as UTC. */
  time(text: string): { timeS: number; timeText?: string } {
    if (/^\d{1,4}([-/.])\d\d?\1\d/.test(text)) return { timeS: dateS(text) };
    const timeText = this.plain(text);
    if (timeText === undefined) throw new BadCell('is empty');
    const value = Number(timeText);
    if (Math.abs(value) < TOO_MANY_SECONDS) return { timeS: value, timeText };
    if (value < NANOSECONDS_FROM)
      throw new BadCell(
        `${quoted(text)} is too large for seconds; convert the column to seconds`,
        true,
      );
    const digits = String(this.counter(text));
    const seconds = `${digits.slice(0, -9)}.${digits.slice(-9)}`;
    return { timeS: Number(seconds), timeText: seconds };
  }

  /** With a decimal point and an ASCII minus. Undefined for an empty cell. */
  private plain(text: string): string | undefined {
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
}

function dateS(text: string): number {
  const dayFirst = text.replace(/^(\d\d?)\.(\d\d?)\.(\d{4})/, '$3-$2-$1');
  const [
    ,
    year,
    month,
    day,
    hour = 0,
    minute = 0,
    second = '0',
    zoneHours = '+0',
    zoneMinutes = 0,
  ] = YEAR_FIRST.exec(dayFirst) ?? [];
  if (year === undefined) {
    throw new BadCell(
      `${quoted(text)} may have its day or its month first; write it as 2025-01-31 14:05:09.25`,
      /^\d\d?[-/]/.test(text),
    );
  }
  const date = new Date(
    Date.UTC(Number(year), Number(month) - 1, Number(day), Number(hour), Number(minute)),
  );
  if (date.getUTCMonth() !== Number(month) - 1 || date.getUTCDate() !== Number(day))
    throw new BadCell(`${quoted(text)} is no date`);
  const zoneS =
    3600 * Number(zoneHours) + (zoneHours.startsWith('-') ? -60 : 60) * Number(zoneMinutes);
  return date.getTime() / 1000 - zoneS + Number(second.replace(',', '.'));
}
