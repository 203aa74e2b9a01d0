/** A measurement table as a stream of moments, in time order and in constant memory. */
import { BeamlockError } from '../../core/errors.js';
import type { Layout } from '../../core/layout.js';
import { entryOf } from '../../core/maths/collections.js';
import type { Coordinates } from '../../core/maths/space.js';
import type { Reading } from '../../core/observations/observation.js';
import { LineReader } from '../input/line-reader.js';
import { Remarks } from '../input/remarks.js';
import type { Source } from '../input/source.js';
import type { Moment } from '../moment.js';
import { tableColumns, tableRow, type TableRow } from './rows.js';
import { readSheet } from './sheet.js';

/** A row may stand this many rows from its place in time. */
const REORDER_ROWS = 10_000;
/** More rows than this beyond that window mean that the file is in some other order. */
const MAX_LATE_ROWS = 100;
const MAX_ROWS_AT_ONE_TIME = 200_000;

export class Table {
  remarks = new Remarks();

  constructor(
    private readonly source: Source,
    private readonly layout: Layout,
    private readonly columnMap: ReadonlyMap<string, string>,
  ) {}

  async *moments(): AsyncIterable<readonly Moment[]> {
    const { layout, source } = this;
    const path = source.name;
    this.remarks = new Remarks();
    const waiting: TableRow[] = [];
    let [doneS, late] = [-Infinity, 0];
    const release = (keep: number): Moment[] => {
      waiting.sort((a, b) => a.timeS - b.timeS);
      const untilS = keep ? (waiting.at(-keep)?.timeS ?? -Infinity) : Infinity;
      const rows = waiting.splice(0, waiting.findLastIndex(({ timeS }) => timeS < untilS) + 1);
      doneS = rows.at(-1)?.timeS ?? doneS;
      return momentsOf(rows);
    };

    for await (const rows of readSheet(
      new LineReader(source),
      this.remarks,
      tableColumns(layout, this.columnMap),
      (row) => tableRow(row, layout),
    )) {
      for (const row of rows) {
        if (row.timeS > doneS) waiting.push(row);
        else if (++late <= MAX_LATE_ROWS)
          this.remarks.skip(path, row.line, `is over ${REORDER_ROWS} rows out of time order`);
        else
          throw new BeamlockError(
            'BAD_FILE',
            `${path}:${row.line}: time_s goes back; sort the rows by time`,
          );
      }
      if (waiting.length > REORDER_ROWS) yield release(REORDER_ROWS);
      if (waiting.length > MAX_ROWS_AT_ONE_TIME) {
        throw new BeamlockError(
          'BAD_FILE',
          `${path}: over ${MAX_ROWS_AT_ONE_TIME} rows have one time; check the time_s column`,
        );
      }
    }
    yield release(0);
  }
}

type Gathering = { -readonly [Key in keyof Reading]: Reading[Key] } & {
  scan?: Map<number, number>;
};

interface OpenMoment extends Moment {
  readonly readings: Gathering[];
  readonly truth: Map<string, OpenTruth>;
}

interface OpenTruth {
  position?: Coordinates;
  readonly stations: Map<string, { rangeM?: number; aoaRad?: number }>;
}

function momentsOf(rows: readonly TableRow[]): Moment[] {
  const moments: OpenMoment[] = [];
  for (const row of rows) {
    const { timeS, timeText } = row;
    let moment = moments.at(-1);
    if (moment?.timeS !== timeS)
      moments.push((moment = { timeS, timeText, readings: [], truth: new Map() }));
    addReading(moment.readings, row);
    addTruth(moment.truth, row);
  }
  return moments;
}

function addReading(
  readings: Gathering[],
  { timeS, station, ue, energy, level, timestamps, rangeM, aoaRad, elevationRad }: TableRow,
): void {
  if (level) readings.push({ station, ue, timeS, level });
  let reading = readings.findLast(
    (each) => each.station === station && each.ue === ue && !each.level,
  );
  const differs = <T>(old: T | undefined, value: T | undefined): boolean =>
    old !== undefined && value !== undefined && old !== value;
  // A second, different value at one time is a further measurement under a coarse clock.
  if (
    !reading ||
    differs(energy && reading.scan?.get(energy[0]), energy?.[1]) ||
    differs(reading.rangeM, rangeM) ||
    differs(reading.aoaRad, aoaRad) ||
    differs(reading.elevationRad, elevationRad) ||
    differs(reading.timestamps?.[0], timestamps?.[0])
  ) {
    readings.push((reading = { station, ue, timeS }));
  }
  reading.timestamps ??= timestamps;
  reading.rangeM ??= rangeM;
  reading.aoaRad ??= aoaRad;
  reading.elevationRad ??= elevationRad;
  if (energy) (reading.scan ??= new Map()).set(...energy);
}

function addTruth(
  truths: OpenMoment['truth'],
  { station, ue, truePosition, trueRangeM, trueAoaRad }: TableRow,
): void {
  if ((truePosition ?? trueRangeM ?? trueAoaRad) === undefined) return;
  const truth = entryOf(truths, ue, (): OpenTruth => ({ stations: new Map() }));
  truth.position ??= truePosition;
  const old = truth.stations.get(station);
  truth.stations.set(station, {
    rangeM: trueRangeM ?? old?.rangeM,
    aoaRad: trueAoaRad ?? old?.aoaRad,
  });
}
