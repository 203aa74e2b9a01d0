/** Rows put in time order, in constant memory. */
import { BeamlockError } from '../../core/errors.js';
import type { Remarks } from '../input/remarks.js';
import type { TableRow } from './rows.js';

/** A row may stand this many rows from its place in time, or fewer if each has very many beams. */
const [REORDER_ROWS, REORDER_ENERGIES] = [10_000, 4_000_000];
/** More rows than this beyond that window mean that the file is in some other order. */
const MAX_LATE_ROWS = 100;
/** In windows. */
const MAX_AT_ONE_TIME = 20;

type Batches = AsyncIterable<TableRow[]>;

const byTime = (a: TableRow, b: TableRow): number => a.timeS - b.timeS;

/** No time is divided between two batches. `onStart` sees the first rows before any is given. */
export async function* inOrder(
  batches: Batches,
  file: string,
  remarks: Remarks,
  onStart: (rows: readonly TableRow[]) => void,
): Batches {
  const waiting: TableRow[] = [];
  let [doneS, late, window] = [-Infinity, 0, REORDER_ROWS];
  let hasStarted = false;
  const release = (keep: number): TableRow[] => {
    if (!hasStarted) onStart(waiting.slice(0, window).sort(byTime));
    hasStarted = true;
    waiting.sort(byTime);
    const untilS = keep ? (waiting.at(-keep)?.timeS ?? -Infinity) : Infinity;
    const rows = waiting.splice(0, waiting.findLastIndex(({ timeS }) => timeS < untilS) + 1);
    doneS = rows.at(-1)?.timeS ?? doneS;
    return rows;
  };

  for await (const rows of batches) {
    for (const row of rows) {
      if (row.sweep) window = Math.min(window, Math.ceil(REORDER_ENERGIES / row.sweep.length));
      if (row.timeS > doneS) waiting.push(row);
      else if (++late <= MAX_LATE_ROWS)
        remarks.skip(file, row.line, `is over ${window} rows out of time order`);
      else
        throw new BeamlockError(
          'BAD_FILE',
          `${file}:${row.line}: time_s goes back; sort the rows by time`,
        );
    }
    if (waiting.length > window) yield release(window);
    if (waiting.length > MAX_AT_ONE_TIME * window) {
      throw new BeamlockError(
        'BAD_FILE',
        `${file}: over ${MAX_AT_ONE_TIME * window} rows have one time; check the time_s column`,
      );
    }
  }
  yield release(0);
}

/** Several files that are each in order, as one. Rows of one time keep the order of their files. */
export async function* merged(files: readonly Batches[]): Batches {
  const queues = files.map((file) => ({
    source: file[Symbol.asyncIterator](),
    rows: [] as TableRow[],
  }));
  try {
    for (;;) {
      let untilS = Infinity;
      for (const queue of queues) {
        while (queue.rows.length === 0) {
          const next = await queue.source.next();
          if (next.done) break;
          queue.rows = next.value;
        }
        untilS = Math.min(untilS, queue.rows.at(-1)?.timeS ?? Infinity);
      }
      if (untilS === Infinity) return;
      const due = queues.map(({ rows }) =>
        rows.splice(0, rows.findLastIndex(({ timeS }) => timeS <= untilS) + 1),
      );
      yield due.flat().sort(byTime);
    }
  } finally {
    for (const { source } of queues) await source.return?.();
  }
}
