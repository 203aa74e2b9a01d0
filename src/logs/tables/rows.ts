/** One row of a measurement table, checked against the site. */
import { BeamlockError } from '../../core/errors.js';
import { listens, type Layout, type Station } from '../../core/layout.js';
import { radians } from '../../core/maths/geometry.js';
import type { Coordinates } from '../../core/maths/space.js';
import type { Level, Timestamps } from '../../core/observations/observation.js';
import { BadCell, quoted } from './cells.js';
import type { Columns, Row } from './sheet.js';

const TICKS = ['t1', 't2', 't3', 't4'];
const VALUES = [
  'beam',
  'energy_dbm',
  ...TICKS,
  'range_m',
  'aoa_deg',
  'elevation_deg',
  'pointing_deg',
];
const TABLE_COLUMNS = [
  'time_s',
  'station',
  'ue',
  ...VALUES,
  'true_x_m',
  'true_y_m',
  'true_z_m',
  'true_range_m',
  'true_aoa_deg',
] as const;

export interface TableRow {
  readonly line: number;
  readonly timeS: number;
  readonly timeText?: string;
  readonly station: string;
  readonly ue: string;
  readonly energy?: readonly [beam: number, dbm: number];
  readonly level?: Level;
  readonly timestamps?: Timestamps;
  readonly rangeM?: number;
  readonly aoaRad?: number;
  readonly elevationRad?: number;
  readonly truePosition?: Coordinates;
  readonly trueRangeM?: number;
  readonly trueAoaRad?: number;
}

export function tableColumns(
  { stations, users }: Layout,
  map: ReadonlyMap<string, string>,
): Columns {
  const stranger = [...map.keys()].find((ours) => !TABLE_COLUMNS.includes(ours));
  if (stranger)
    throw new BeamlockError(
      'BAD_ARGUMENT',
      `--map ${stranger}=...: our name comes first, one of ${TABLE_COLUMNS.join(', ')}`,
    );
  function check(present: readonly string[]): string | undefined {
    const needed = [
      ...(stations.length > 1 ? ['station'] : []),
      ...(users.length > 1 ? ['ue'] : []),
      ...(present.includes('pointing_deg') ? ['energy_dbm'] : []),
      ...[
        TICKS,
        present.includes('pointing_deg') ? [] : ['beam', 'energy_dbm'],
        ['true_x_m', 'true_y_m'],
      ]
        .filter((group) => group.some((name) => present.includes(name)))
        .flat(),
      ...(present.includes('true_z_m') ? ['true_x_m', 'true_y_m'] : []),
    ];
    const missing = needed.find((name) => !present.includes(name));
    if (missing) return `the column ${missing} is missing; name yours with --map ${missing}=COLUMN`;
    return VALUES.some((name) => present.includes(name))
      ? undefined
      : `no column holds a measurement; name one of ${VALUES.join(', ')} with --map`;
  }
  return { known: TABLE_COLUMNS, map, check };
}

export function tableRow(row: Row, layout: Layout): TableRow {
  const { timeS, timeText } = row.time('time_s');
  const station = named(row, 'station', layout.stations);
  const [x, y, z] = [row.number('true_x_m'), row.number('true_y_m'), row.number('true_z_m')];
  const angle = (column: string): number | undefined => {
    const angleDeg = row.number(column);
    return angleDeg && radians(angleDeg);
  };
  const level = levelOf(row, station);
  const elevationRad = angle('elevation_deg');
  if (Math.abs(elevationRad ?? 0) > Math.PI / 2)
    throw new BadCell(
      'elevation_deg is beyond ±90; count it up from boresight, not down from the zenith',
    );
  return {
    line: row.line,
    timeS,
    timeText,
    station: station.id,
    ue: named(row, 'ue', layout.users).id,
    level,
    energy: level ? undefined : energyOf(row, station),
    timestamps: timestampsOf(row, station),
    rangeM: row.number('range_m'),
    aoaRad: angle('aoa_deg'),
    elevationRad,
    truePosition:
      x === undefined || y === undefined ? undefined : z === undefined ? { x, y } : { x, y, z },
    trueRangeM: row.number('true_range_m'),
    trueAoaRad: angle('true_aoa_deg'),
  };
}

/** Letter case and a spreadsheet's `12.0` for `12` are forgiven, where that leaves one candidate. */
function named<T extends { id: string }>(row: Row, column: string, all: readonly T[]): T {
  const text = row.text(column);
  const exact = all.find(({ id }) => id === text);
  if (exact) return exact;
  const folded = text.toLowerCase().replace(/^(\d+)[.,]0+$/, '$1');
  const [only, other] = text ? all.filter(({ id }) => id.toLowerCase() === folded) : all;
  if (only && !other) return only;
  throw new BadCell(
    `${column} ${quoted(text)} is not in the site, which has ${all.map(({ id }) => id).join(', ')}`,
  );
}

function levelOf(row: Row, station: Station): Level | undefined {
  const pointingDeg = row.number('pointing_deg');
  if (pointingDeg === undefined) return undefined;
  if (!station.array?.metered)
    throw new BadCell(
      `${station.id} gives pointing_deg; add an array and a meter to it in the site`,
      true,
    );
  const beam = row.number('beam');
  if (beam !== undefined) requireBeam(station, beam);
  return {
    pointing: { angleRad: radians(pointingDeg), beam },
    energyDbm: row.number('energy_dbm'),
  };
}

function energyOf(row: Row, station: Station): TableRow['energy'] {
  const [beam, dbm] = [row.number('beam'), row.number('energy_dbm')];
  if (dbm === undefined) return undefined;
  if (beam === undefined) throw new BadCell('energy_dbm has no beam');
  requireBeam(station, beam);
  return [beam, dbm];
}

function requireBeam(station: Station, beam: number): void {
  if (!listens(station))
    throw new BadCell(
      `${station.id} gives beams; add "array: { beams: N }" to it in the site`,
      true,
    );
  if (!Number.isInteger(beam) || beam < 1 || beam > station.array.beams) {
    // Beam 0 shows that the whole file counts from 0, so every other row would be misread.
    throw new BadCell(
      `beam ${beam} is not one of ${station.id}'s, which count from 1 to ${station.array.beams}`,
      beam === 0,
    );
  }
}

function timestampsOf(row: Row, station: Station): Timestamps | undefined {
  const [t1, t2, t3, t4] = TICKS.map((column) => row.counter(column));
  if ((t1 ?? t2 ?? t3 ?? t4) === undefined) return undefined;
  if (t1 === undefined || t2 === undefined || t3 === undefined || t4 === undefined)
    throw new BadCell('has only some of t1 to t4');
  if (!station.radio)
    throw new BadCell(
      `${station.id} gives timestamps; add "radio: { tick_s: S, counter_bits: N }" to it in the site`,
      true,
    );
  return [t1, t2, t3, t4];
}
