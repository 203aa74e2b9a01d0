import { BeamlockError } from '../../core/errors.js';
import { Remarks } from '../input/remarks.js';
import { Source } from '../input/source.js';
import { BadCell } from './cells.js';
import type { Binding } from './find-header.js';
import { BadHeader, type Header } from './header.js';
import { readSheet } from './sheet.js';

const MAX_POINTS = 1_000_000;

interface Point {
  timeS: number;
  x: number;
  y: number;
}

function bind(header: Header): Binding<Point & { line: number }> {
  const [time, xs, ys] = [header.time(), header.column('x_m'), header.column('y_m')];
  if (!time || !xs || !ys) throw new BadHeader('a path needs the columns time_s, x_m, y_m');
  return {
    columns: [time, xs, ys],
    read(row, batch) {
      const [{ timeS }, x, y] = [row.time(time), row.number(xs), row.number(ys)];
      if (x === undefined || y === undefined) throw new BadCell('needs both x_m and y_m');
      batch.push({ timeS, x, y, line: row.line });
    },
  };
}

/** A user's path, in time order. Only lines after its last point, such as totals, may be unreadable. */
export async function readPath(path: string): Promise<Point[]> {
  const remarks = new Remarks();
  const points: (Point & { line: number })[] = [];
  for await (const batch of readSheet(await Source.open(path), { bind }, remarks)) {
    if (points.length + batch.length > MAX_POINTS)
      throw new BeamlockError('BAD_FILE', `${path}: has over ${MAX_POINTS} points; thin it`);
    for (const point of batch) points.push(point);
  }
  const [skip] = remarks.firstSkipped;
  if (skip && skip.line < (points.at(-1)?.line ?? 0))
    throw new BeamlockError('BAD_FILE', `${path}:${skip.line}: ${skip.reason}`);
  return points.sort((a, b) => a.timeS - b.timeS);
}
