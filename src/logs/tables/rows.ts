/** One row of a measurement table, checked against the site. */
import { listens, type Counter, type Station } from '../../core/layout.js';
import { radians } from '../../core/maths/geometry.js';
import type { Coordinates } from '../../core/maths/space.js';
import type { Level, Timestamps } from '../../core/observations/observation.js';
import { BadCell, FRACTION_BITS, quoted } from './cells.js';
import { TICKS } from './choices.js';
import type { Binding } from './find-header.js';
import type { Column } from './header.js';
import type { Names } from './names.js';
import type { Row } from './row.js';
import { isTimed, type Setting, type View } from './views.js';

/** For timestamps in a unit of time, at a station with no `radio`. It wraps once in 213 days. */
const NO_RADIO: Counter = { tickS: 1e-12, bits: 64 };
const MAX_LISTED_IDS = 12;

/** What one line says of one station. */
export interface TableRow {
  readonly line: number;
  readonly timeS: number;
  readonly timeText?: string;
  /** Absent in a file of true positions alone. */
  readonly station?: string;
  readonly ue: string;
  readonly energy?: readonly [beam: number, dbm: number];
  /** The energies of beams 1, 2, ..., and NaN for an empty cell. */
  readonly sweep?: Float64Array;
  readonly level?: Level;
  readonly timestamps?: Timestamps;
  readonly counter?: Counter;
  readonly rangeM?: number;
  readonly aoaRad?: number;
  readonly elevationRad?: number;
  readonly truePosition?: Coordinates;
  readonly trueRangeM?: number;
  readonly trueAoaRad?: number;
}

export function bindRows(views: readonly View[], setting: Setting): Binding<TableRow> {
  const used = views.flatMap(({ columns, beams = [] }) => [
    ...beams.slice(0, 1),
    ...Object.values<Column | undefined>(columns),
  ]);
  const { true_x_m: xs, true_y_m: ys } = views[0]?.columns ?? {};
  let hasTruth = false;
  return {
    columns: [...new Set(used)].filter((column) => column !== undefined),
    read(row, batch) {
      const rows = views.map((view) => tableRow(row, view, setting));
      if (rows[0]?.truePosition) hasTruth = true;
      // So looks a row that lost a cell, once a spreadsheet has filled it up.
      else if (hasTruth && (row.number(xs) ?? row.number(ys)) !== undefined)
        throw new BadCell('has only one of true_x_m and true_y_m');
      batch.push(...rows);
    },
  };
}

function tableRow(row: Row, view: View, { stations, users }: Setting): TableRow {
  const { columns, beams } = view;
  const { timeS, timeText } = row.time(columns.time_s);
  const isOfStation = columns.station !== undefined;
  const station =
    view.station ??
    (isOfStation ? named('station', row.text(columns.station), stations) : undefined);
  const [x, y, z] = [
    row.number(columns.true_x_m),
    row.number(columns.true_y_m),
    row.number(columns.true_z_m),
  ];
  const angle = (column?: Column): number | undefined => {
    const angleDeg = row.number(column);
    return angleDeg && radians(angleDeg);
  };
  const level = station && levelOf(row, view, station);
  const elevationRad = angle(columns.elevation_deg);
  if (Math.abs(elevationRad ?? 0) > Math.PI / 2)
    throw new BadCell(
      'elevation_deg is beyond ±90; count it up from boresight, not down from the zenith',
    );
  const clock = isTimed(columns.t1) ? (station?.radio ?? NO_RADIO) : undefined;
  return {
    line: row.line,
    timeS,
    timeText,
    station: station?.id,
    ue: named('ue', row.text(columns.ue), users).id,
    level,
    energy: level ? undefined : station && energyOf(row, view, station),
    sweep: beams && station && sweepOf(row, beams, station),
    timestamps: station && timestampsOf(row, view, station, clock),
    counter: clock && { tickS: clock.tickS / 2 ** FRACTION_BITS, bits: clock.bits + FRACTION_BITS },
    rangeM: row.number(columns.range_m),
    aoaRad: angle(columns.aoa_deg),
    elevationRad,
    truePosition:
      x === undefined || y === undefined ? undefined : z === undefined ? { x, y } : { x, y, z },
    trueRangeM: row.number(columns.true_range_m),
    trueAoaRad: angle(columns.true_aoa_deg),
  };
}

function named<T extends { id: string }>(column: string, text: string, names: Names<T>): T {
  const found = names.find(text);
  if (found) return found;
  const ids = names.all.map(({ id }) => id);
  const listed =
    ids.slice(0, MAX_LISTED_IDS).join(', ') + (ids.length > MAX_LISTED_IDS ? ', ...' : '');
  const cure = column === 'station' && text ? '; if it is one of them, add it to its aliases' : '';
  throw new BadCell(`${column} ${quoted(text)} is not in the site, which has ${listed}${cure}`);
}

function levelOf(row: Row, { columns }: View, station: Station): Level | undefined {
  const pointingDeg = row.number(columns.pointing_deg);
  if (pointingDeg === undefined) return undefined;
  if (!station.array?.metered)
    throw new BadCell(
      `${station.id} gives pointing_deg; add an array and a meter to it in the site`,
      true,
    );
  const beam = row.number(columns.beam);
  if (beam !== undefined) requireBeam(station, beam);
  return {
    pointing: { angleRad: radians(pointingDeg), beam },
    energyDbm: row.dbm(columns.energy_dbm),
  };
}

function energyOf(row: Row, { columns }: View, station: Station): TableRow['energy'] {
  const [beam, dbm] = [row.number(columns.beam), row.dbm(columns.energy_dbm)];
  if (dbm === undefined) return undefined;
  if (beam === undefined) throw new BadCell('energy_dbm has no beam');
  requireBeam(station, beam);
  return [beam, dbm];
}

function sweepOf(row: Row, beams: readonly Column[], station: Station): Float64Array | undefined {
  const sweep = new Float64Array(beams.map((column) => row.dbm(column) ?? NaN));
  const last = sweep.findLastIndex((dbm) => !Number.isNaN(dbm)) + 1;
  if (last === 0) return undefined;
  if (listens(station) && last > station.array.beams)
    throw new BadCell(
      `has ${last} beams, and ${station.id} has ${station.array.beams}; check FIRST..LAST and its array.beams`,
      true,
    );
  requireBeam(station, last);
  return sweep;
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

/** `clock` is given where they are times. */
function timestampsOf(
  row: Row,
  { columns }: View,
  station: Station,
  clock?: Counter,
): Timestamps | undefined {
  if (!columns.t1) return undefined;
  const [t1, t2, t3, t4] = TICKS.map((name) => row.ticks(columns[name], clock?.tickS));
  if ((t1 ?? t2 ?? t3 ?? t4) === undefined) return undefined;
  if (t1 === undefined || t2 === undefined || t3 === undefined || t4 === undefined)
    throw new BadCell('has only some of t1 to t4');
  if (!station.radio && !clock)
    throw new BadCell(
      `${station.id} gives timestamps; add "radio: { tick_s: S, counter_bits: N }" to it in the site`,
      true,
    );
  return [t1, t2, t3, t4];
}
