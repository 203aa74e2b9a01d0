/** The units that a table's columns may be in, by flag or by the end of a column's name. */

export type Quantity = 'time' | 'ticks' | 'length' | 'angle' | 'power';

export interface Unit {
  readonly name: string;
  /** In seconds, metres, degrees or milliwatts. Of decibels, it is their reference. */
  readonly size: number;
}

const DAY_S = 86_400;

/** Each size under all its spellings. Messages give the first. */
const SECONDS = {
  's sec secs second seconds': 1,
  'ms msec millis millisecond milliseconds': 1e-3,
  'us usec micros microsecond microseconds': 1e-6,
  'ns nsec nanos nanosecond nanoseconds': 1e-9,
  'ps psec picosecond picoseconds': 1e-12,
};
const SIZES: Record<Quantity, Record<string, number>> = {
  time: { ...SECONDS, 'min mins minutes': 60, 'h hr hours': 3600, 'days day d datenum': DAY_S },
  ticks: SECONDS,
  length: {
    'm metre metres meter meters': 1,
    'cm centimetres centimeters': 0.01,
    'mm millimetres millimeters': 1e-3,
    dm: 0.1,
    um: 1e-6,
    km: 1000,
    'ft feet': 0.3048,
    'in inch inches': 0.0254,
  },
  angle: {
    'deg degs degree degrees °': 1,
    'rad rads radian radians': 180 / Math.PI,
    mrad: 0.18 / Math.PI,
  },
  power: {
    dBm: 1,
    dB: 1,
    dBW: 1000,
    'W watt watts': 1000,
    'mW linear lin': 1,
    uW: 1e-3,
    nW: 1e-6,
    pW: 1e-9,
  },
};

/** Not sizes, but what else `--unit` can say of a column. */
const READINGS: Partial<Record<Quantity, string[]>> = { time: ['dmy', 'mdy'], ticks: ['ticks'] };

/** Of one of our columns, which may be `COLUMN@STATION`. */
export function quantityOf(key: string): Quantity | undefined {
  const [column = ''] = key.split('@');
  if (/^t[1-4]$/.test(column)) return 'ticks';
  const ending = column.slice(column.lastIndexOf('_'));
  return ({ _s: 'time', _m: 'length', _deg: 'angle', _dbm: 'power' } as const)[ending];
}

export function unitsOf(quantity: Quantity): (Unit & { spellings: string[] })[] {
  const readings = (READINGS[quantity] ?? []).map((name) => [name, 1] as const);
  return [...Object.entries(SIZES[quantity]), ...readings].map(([names, size]) => ({
    name: names.split(' ')[0] ?? '',
    size,
    spellings: names.toLowerCase().split(' '),
  }));
}

export const isDecibel = ({ name }: Unit): boolean => name.startsWith('dB');

/** Such as `mm`, or a step such as `0.25 mm`. */
export function parseUnit(text: string, quantity: Quantity): Unit | undefined {
  const plain = text.normalize('NFKC').toLowerCase().replace('μ', 'u').trim();
  const [, step, word = ''] = /^(\d*\.?\d+(?:e-?\d+)?)? ?(.*)$/.exec(plain) ?? [];
  const unit = unitsOf(quantity).find(({ spellings }) => spellings.includes(word));
  if (!unit || step === undefined) return unit;
  const size = Number((Number(step) * unit.size).toPrecision(15));
  const takesStep = !isDecibel(unit) && !READINGS[quantity]?.includes(word);
  return takesStep && size > 1e-30 && size < 1e30
    ? { name: `${step}${unit.name}`, size }
    : undefined;
}

export const isAnyUnit = (text: string): boolean =>
  (Object.keys(SIZES) as Quantity[]).some((quantity) => parseUnit(text, quantity));

/** `Range (mm)`, `range_mm`, `range / mm` and `rangeMm` all have the stem `range` and the ending `mm`. */
export function partsOfName(given: string): { stem: string; ending?: string } {
  const name = given.normalize('NFKC');
  const bracketed = /^(.*?)[([{] ?(?:in )?([^([{]*)[)\]}]$/.exec(name);
  const [, stem = name, ending] =
    bracketed ??
    [/^(.*)[\s_/.-]([^\s_/.-]+)$/, /^(.*[a-z\d])([A-Z][A-Za-z]+)$/, /^()(\D{2,})$/]
      .map((form) => form.exec(name))
      // A bare number before a unit is more often a setting than a step: range_10m.
      .find((parts) => parts?.[2] && !/^\d/.test(parts[2]) && isAnyUnit(parts[2])) ??
    [];
  const words =
    stem
      .replace(/([a-z])([A-Z])/g, '$1 $2')
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? [];
  return { stem: words.join('_').replace(/_in$/, ''), ending };
}
