import { BeamlockError } from '../../core/errors.js';
import { LineReader } from '../input/line-reader.js';
import { Remarks } from '../input/remarks.js';
import { Source } from '../input/source.js';
import { BadCell } from './cells.js';
import { readSheet, type Row } from './sheet.js';

const MAX_POINTS = 1_000_000;
const COLUMNS = ['time_s', 'x_m', 'y_m'] as const;

function pointOf(row: Row): { timeS: number; x: number; y: number; line: number } {
  const [{ timeS }, x, y] = [row.time('time_s'), row.number('x_m'), row.number('y_m')];
  if (x === undefined || y === undefined) throw new BadCell('needs both x_m and y_m');
  return { timeS, x, y, line: row.line };
}

/** A user's path, in time order. Only lines after its last point, such as totals, may be unreadable. */
export async function readPath(path: string): Promise<{ timeS: number; x: number; y: number }[]> {
  const file = new LineReader(await Source.open(path));
  const remarks = new Remarks();
  const check = (present: readonly string[]): string | undefined =>
    present.length < COLUMNS.length ? `a path needs the columns ${COLUMNS.join(', ')}` : undefined;
  const points: ReturnType<typeof pointOf>[] = [];
  for await (const batch of readSheet(file, remarks, { known: COLUMNS, check }, pointOf)) {
    if (points.push(...batch) > MAX_POINTS)
      throw new BeamlockError('BAD_FILE', `${path}: has over ${MAX_POINTS} points; thin it`);
  }
  const [skip] = remarks.firstSkipped;
  if (skip && skip.line < (points.at(-1)?.line ?? 0))
    throw new BeamlockError('BAD_FILE', `${path}:${skip.line}: ${skip.reason}`);
  return points.sort((a, b) => a.timeS - b.timeS);
}
