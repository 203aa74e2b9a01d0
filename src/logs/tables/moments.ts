/** Gathers a table's rows, in time order, into what was measured at each time. */
import { entryOf } from '../../core/maths/collections.js';
import type { Coordinates } from '../../core/maths/space.js';
import type { Reading } from '../../core/observations/observation.js';
import type { Moment } from '../moment.js';
import type { TableRow } from './rows.js';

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

export function momentsOf(rows: readonly TableRow[]): Moment[] {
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

function addReading(readings: Gathering[], row: TableRow): void {
  const { timeS, station, ue, energy, sweep, level, timestamps, rangeM, aoaRad, elevationRad } =
    row;
  if (station === undefined) return;
  if (level) readings.push({ station, ue, timeS, level });
  let reading = readings.findLast(
    (each) => each.station === station && each.ue === ue && !each.level,
  );
  const differs = <T>(old: T | undefined, value: T | undefined): boolean =>
    old !== undefined && value !== undefined && old !== value;
  // A second, different value at one time is a further measurement under a coarse clock.
  if (
    !reading ||
    sweep?.some((dbm, i) => dbm !== (reading?.scan?.get(i + 1) ?? dbm) && !Number.isNaN(dbm)) ||
    differs(energy && reading.scan?.get(energy[0]), energy?.[1]) ||
    differs(reading.rangeM, rangeM) ||
    differs(reading.aoaRad, aoaRad) ||
    differs(reading.elevationRad, elevationRad) ||
    differs(reading.timestamps?.[0], timestamps?.[0])
  ) {
    readings.push((reading = { station, ue, timeS }));
  }
  if (timestamps && !reading.timestamps)
    [reading.timestamps, reading.counter] = [timestamps, row.counter];
  reading.rangeM ??= rangeM;
  reading.aoaRad ??= aoaRad;
  reading.elevationRad ??= elevationRad;
  if (energy) (reading.scan ??= new Map()).set(...energy);
  for (const [i, dbm] of sweep?.entries() ?? [])
    if (!Number.isNaN(dbm)) (reading.scan ??= new Map()).set(i + 1, dbm);
}

function addTruth(
  truths: OpenMoment['truth'],
  { station, ue, truePosition, trueRangeM, trueAoaRad }: TableRow,
): void {
  if ((truePosition ?? trueRangeM ?? trueAoaRad) === undefined) return;
  const truth = entryOf(truths, ue, (): OpenTruth => ({ stations: new Map() }));
  truth.position ??= truePosition;
  if (station === undefined) return;
  const old = truth.stations.get(station);
  truth.stations.set(station, {
    rangeM: trueRangeM ?? old?.rangeM,
    aoaRad: trueAoaRad ?? old?.aoaRad,
  });
}
