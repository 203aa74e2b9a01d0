/** What a measurement table's header offers: one view of each row, or in a wide table one for each station. */
import { listens, type Station, type User } from '../../core/layout.js';
import {
  MEASURED,
  PER_STATION,
  TABLE_COLUMNS,
  TICKS,
  type Choices,
  type ColumnName,
} from './choices.js';
import { BadHeader, type Column, type Header } from './header.js';
import type { Names } from './names.js';

/** Other names that are tried where a table could not be read without them. */
const RANGE_STEMS = ['dist', 'distance'];
const STATION_STEMS = ['station', 'anchor', 'bs', 'ap', 'bssid', 'mac', 'mac_address'].flatMap(
  (stem) => [stem, `${stem}_id`],
);

const GROUPS: readonly (readonly ColumnName[])[] = [
  TICKS,
  ['beam', 'energy_dbm'],
  ['true_x_m', 'true_y_m'],
];

export interface View {
  readonly columns: Partial<Record<ColumnName, Column>>;
  /** The energies of beams 1, 2, ... */
  readonly beams?: readonly Column[];
  /** Absent where each row names its own, and in a file of true positions alone. */
  readonly station?: Station;
}

export interface Setting {
  readonly stations: Names<Station>;
  readonly users: Names<User>;
  readonly choices: Choices;
  readonly file: string;
  /** The station that the user gave for this file. */
  readonly station?: Station;
  /** Then it may hold only some of the columns. */
  readonly isOneOfMany: boolean;
}

const holdsAny = ({ columns, beams }: View, names: readonly ColumnName[]): boolean =>
  beams !== undefined || names.some((name) => columns[name]);

export function viewsOf(header: Header, setting: Setting): { views: View[]; notes: string[] } {
  const { stations, users, choices, file, isOneOfMany } = setting;
  const notes: string[] = [];
  const { columns, beams } = columnsOf(header, TABLE_COLUMNS.slice(1), '');
  columns.time_s = header.time();
  const { time_s, ue, beam, true_x_m, true_y_m, true_z_m } = columns;
  const views = stations.all.flatMap((station): View[] => {
    const at = `@${station.id}`;
    const own = columnsOf(
      header,
      PER_STATION.filter((name) => choices.map.has(name + at)),
      at,
    );
    if (!holdsAny(own, PER_STATION)) return [];
    const shared = {
      time_s,
      ue,
      true_x_m,
      true_y_m,
      true_z_m,
      beam: own.columns.energy_dbm && beam,
    };
    return [{ station, beams: own.beams, columns: { ...shared, ...own.columns } }];
  });
  for (const pair of new Set(header.unmatched)) {
    if (!isOneOfMany)
      throw new BadHeader(`--map ${pair}: there is no such column among ${header.listed}`);
    notes.push(`${file} has no column for --map ${pair}.`);
  }

  const common = { columns, beams };
  dropStrayGuesses(columns);
  if (views.length === 0 && !holdsAny(common, MEASURED))
    columns.range_m = header.guess('range_m', RANGE_STEMS);
  if (holdsAny(common, PER_STATION.slice(1))) {
    const station = stationOf(header, common, setting, notes);
    views.push({ ...common, station });
  } else if (views.length === 0 && isOneOfMany && true_x_m) {
    views.push({ columns: { time_s, ue, true_x_m, true_y_m, true_z_m } });
  }

  for (const view of views) requireWhole(view, users);
  if (views.length === 0 || (!isOneOfMany && !views.some((view) => holdsAny(view, MEASURED)))) {
    if (beam) requireWhole(common, users);
    throw new BadHeader(
      `no column holds a measurement. Among ${header.listed}, name one of ${MEASURED.join(', ')}, as in --map range_m=COLUMN${wideCure('range_m', stations)}; for a column to each beam, give --map energy_dbm=FIRST..LAST`,
    );
  }
  return { views, notes: [...views.flatMap((view) => fewerBeams(view, stations)), ...notes] };
}

function columnsOf(
  header: Header,
  names: readonly ColumnName[],
  at: string,
): Pick<View, 'columns' | 'beams'> {
  const beams = header.run(`energy_dbm${at}`);
  const single = names.filter((name) => !beams || (name !== 'energy_dbm' && name !== 'beam'));
  return {
    beams,
    columns: Object.fromEntries(single.map((name) => [name, header.column(name + at)])),
  };
}

/** An `energy_db` with no `beam` beside it is just another column that nobody asked for. */
function dropStrayGuesses(columns: View['columns']): void {
  for (const group of [
    ...GROUPS,
    ['pointing_deg', 'energy_dbm'],
    ['true_z_m', 'true_x_m'],
  ] as const) {
    const isMetered = group[0] === 'beam' && columns.pointing_deg;
    if (isMetered || group.every((name) => columns[name])) continue;
    const needy = GROUPS.includes(group) ? group : group.slice(0, 1);
    for (const name of needy) if (columns[name]?.isGuessed) columns[name] = undefined;
  }
}

/** Undefined if a column names it, which is then among `columns`. */
function stationOf(
  header: Header,
  view: View,
  setting: Setting,
  notes: string[],
): Station | undefined {
  const { stations, station: given, file, isOneOfMany } = setting;
  const { columns } = view;
  if (given ?? columns.station) return given;
  const only = stations.find('');
  if (only) return only;
  columns.station = header.guess('station', STATION_STEMS);
  if (columns.station) return undefined;
  const named = isOneOfMany ? stations.inPath(file) : undefined;
  if (named) {
    notes.push(`Read ${file} as the rows of ${named.id}, by its name.`);
    return named;
  }
  const measured = PER_STATION.slice(1).find((name) => columns[name]) ?? 'energy_dbm';
  throw new BadHeader(
    `the column station is missing; name yours with --map station=COLUMN${wideCure(measured, stations)}; if all rows are one station's, give the file as ${stations.all[0]?.id ?? ''}=FILE`,
  );
}

function wideCure(name: string, { all }: Names<Station>): string {
  const pairs = all.slice(0, 2).map(({ id }) => `${name}@${id}=COLUMN`);
  return all.length > 1
    ? `; for a column to each station, give --map ${pairs.join(' ')} and so on`
    : '';
}

function requireWhole({ columns, station }: View, users: Names<User>): void {
  const groups = GROUPS.filter((group) => !(columns.pointing_deg && group[0] === 'beam'));
  const needed: ColumnName[] = [
    ...(users.all.length > 1 ? (['ue'] as const) : []),
    ...(columns.pointing_deg ? (['energy_dbm'] as const) : []),
    ...groups.filter((group) => group.some((name) => columns[name])).flat(),
    ...(columns.true_z_m ? (['true_x_m', 'true_y_m'] as const) : []),
  ];
  const missing = needed.find((name) => !columns[name]);
  if (missing) {
    const isOwn = Object.values<Column | undefined>(columns).some((column) =>
      column?.key.includes('@'),
    );
    const key =
      isOwn && PER_STATION.some((name) => name === missing)
        ? `${missing}@${station?.id ?? ''}`
        : missing;
    const run =
      missing === 'beam' ? ', or give a column to each beam with --map energy_dbm=FIRST..LAST' : '';
    throw new BadHeader(`the column ${key} is missing; name yours with --map ${key}=COLUMN${run}`);
  }
  const timed = TICKS.filter((name) => isTimed(columns[name]));
  if (timed.length % TICKS.length > 0)
    throw new BadHeader(
      `only ${timed.join(', ')} of t1 to t4 have a unit; give --unit t1=ns, say, or --unit t1=ticks`,
    );
}

/** Whether a timestamp is a time, and not a count of ticks. */
export const isTimed = (column?: Column): boolean => (column?.unit?.name ?? 'ticks') !== 'ticks';

/** The beams' angles come from their number in the site, so a wrong one bends every angle. */
function fewerBeams({ beams, station }: View, stations: Names<Station>): string[] {
  return (station ? [station] : stations.all)
    .filter(listens)
    .filter(({ array }) => beams && beams.length < array.beams)
    .map(
      ({ id, array }) =>
        `The table has ${beams?.length ?? 0} beams, and ${id} has ${array.beams}. If those are all of them, set its array.beams to that.`,
    );
}
