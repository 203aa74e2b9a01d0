/** `--map` and `--unit`, checked. */
import { BeamlockError } from '../../core/errors.js';
import { parseUnit, quantityOf, unitsOf, type Unit } from './units.js';

export const TICKS = ['t1', 't2', 't3', 't4'] as const;
export const MEASURED = [
  'energy_dbm',
  ...TICKS,
  'range_m',
  'aoa_deg',
  'elevation_deg',
  'pointing_deg',
] as const;
/** In a wide table, each station has its own of these. */
export const PER_STATION = ['beam', ...MEASURED, 'true_range_m', 'true_aoa_deg'] as const;
export const TRUE_POSITION = ['true_x_m', 'true_y_m', 'true_z_m'] as const;
export const TABLE_COLUMNS = ['time_s', 'station', 'ue', ...PER_STATION, ...TRUE_POSITION] as const;

export type ColumnName = (typeof TABLE_COLUMNS)[number];

export interface Choices {
  /** The file's name for each of our columns, which may be `COLUMN@STATION`. */
  readonly map: ReadonlyMap<string, string>;
  readonly units: ReadonlyMap<string, Unit>;
}

type Pairs = Readonly<Record<string, string>>;

/** `idOf` turns a station's alias into its id. */
export function choicesOf(
  map: Pairs,
  units: Pairs,
  idOf: (name: string) => string | undefined,
): Choices {
  function keyOf(flag: string, key: string): { column: string; key: string } {
    const [column = '', station] = key.split(/@(.*)/);
    const allowed: readonly string[] = station === undefined ? TABLE_COLUMNS : PER_STATION;
    if (!allowed.includes(column))
      throw wrong(flag, key, `our name comes first, one of ${allowed.join(', ')}`);
    if (station === undefined) return { column, key };
    const id = idOf(station);
    if (id === undefined) throw wrong(flag, key, `the site has no station "${station}"`);
    return { column, key: `${column}@${id}` };
  }

  const mapped = new Map(Object.entries(map).map(([key, name]) => [keyOf('--map', key).key, name]));
  const stated = new Map<string, Unit>();
  for (const [given, text] of Object.entries(units)) {
    const { column, key } = keyOf('--unit', given);
    const quantity = quantityOf(column);
    if (!quantity) throw wrong('--unit', given, 'that column has no unit');
    if (key !== column && !mapped.has(key))
      throw wrong('--unit', given, `there is no --map ${key}`);
    const unit = parseUnit(text, quantity);
    const known = unitsOf(quantity).map(({ name }) => name);
    if (!unit) throw wrong('--unit', given, `"${text}" is not one of ${known.join(', ')}`);
    stated.set(key, unit);
  }
  // Nobody has t1 in one unit and t2 in another.
  for (const group of [TICKS, TRUE_POSITION]) {
    const unit = group.map((column) => stated.get(column)).find(Boolean);
    for (const column of group) if (unit && !stated.has(column)) stated.set(column, unit);
  }
  return { map: mapped, units: stated };
}

function wrong(flag: string, key: string, problem: string): BeamlockError {
  return new BeamlockError('BAD_ARGUMENT', `${flag} ${key}=...: ${problem}`);
}
