/** The lines below a table's header, row by row. */
import { BeamlockError } from '../../core/errors.js';
import type { Remarks } from '../input/remarks.js';
import { BadCell, Cells } from './cells.js';
import { heed } from './doubts/doubt.js';
import { thousandsDoubt } from './doubts/thousands.js';
import type { Found } from './find-header.js';
import { fold, type Header } from './header.js';
import { Row } from './row.js';
import { ShortRows } from './short-rows.js';
import { isBlank, SPACES, split, splitNames } from './split.js';
import { Times, type FirstClock } from './times.js';
import { parseUnit, partsOfName } from './units.js';

/** The table's habits are learnt from this many of its first rows. */
export const SAMPLE_ROWS = 1000;
const SHOWN_REASONS = 5;

export class Body<T> {
  private readonly row: Row;
  private readonly shortRows: ShortRows;
  /** A delimiter at the end of the header adds no column. */
  private readonly width: number;
  private readonly endedEarly = { count: 0, firstLine: 0 };
  /** Why its first rows were skipped, in case none can be used. */
  private readonly reasons: string[] = [];
  private used = 0;

  constructor(
    private readonly file: string,
    private readonly found: Found<T>,
    start: readonly string[],
    private readonly remarks: Remarks,
    firstClock?: FirstClock,
  ) {
    const { header, binding, delimiter, height } = found;
    const cells = new Cells(delimiter);
    const onDoubt = (doubt: string): void =>
      remarks.note('steps of the clock', `At ${remarks.place(file, this.row.line)}, ${doubt}`);
    this.row = new Row(cells, new Times(cells, onDoubt, firstClock));
    this.width = header.names.findLastIndex(Boolean) + 1;
    const sample = start
      .slice(height, height + SAMPLE_ROWS)
      .filter((line) => !isBlank(line))
      .map((line) => split(line, delimiter, this.width));
    this.shortRows = new ShortRows(sample.filter((row) => !this.isTooLong(row)));
    for (const note of binding.notes ?? []) remarks.note('notes on the files', note);
    for (const column of binding.columns) {
      if (column.note) remarks.note('columns that were read by their names', column.note);
      if (column.doubt) heed({ text: column.doubt }, file, remarks);
      const doubt = thousandsDoubt(column, sample);
      if (doubt) heed(doubt, file, remarks);
    }
  }

  /** Give it all lines in turn, from the top of the file. */
  read(lines: readonly string[], ending?: 'unended' | 'cut'): T[] {
    const { row, found, file } = this;
    const batch: T[] = [];
    for (const text of lines) {
      if (++row.line <= found.height || isBlank(text)) continue;
      try {
        row.cells = split(text, found.delimiter, this.width);
        const isShort = row.cells.length < this.width;
        if (ending === 'cut' || (ending && isShort)) throw new BadCell('is cut short');
        this.checkWidth();
        found.binding.read(row, batch);
        if (isShort && this.endedEarly.count++ === 0) this.endedEarly.firstLine = row.line;
      } catch (thrown) {
        if (!(thrown instanceof BadCell)) throw thrown;
        const error = asHeader(splitNames(text, found.delimiter), found.header) ?? thrown;
        if (error.ambiguous)
          throw new BeamlockError('BAD_FILE', `${file}:${row.line}: ${error.message}`);
        this.remarks.skip(file, row.line, error.message);
        if (this.used + batch.length === 0 && this.reasons.length < SHOWN_REASONS)
          this.reasons.push(`\n  line ${row.line}: ${error.message}`);
      }
    }
    this.used += batch.length;
    return batch;
  }

  end(): void {
    const { file, remarks, reasons, endedEarly } = this;
    if (endedEarly.count > 0)
      remarks.note(
        'notes on short rows',
        `Rows that end before the header does were read as if their last cells were empty: ${endedEarly.count}, from ${remarks.place(file, endedEarly.firstLine)}.`,
      );
    if (this.used > 0) return;
    const problem = `has a header but no ${reasons.length ? 'usable ' : ''}rows`;
    // One silent anchor does not spoil the others' files.
    if (remarks.namesFiles && reasons.length === 0)
      remarks.note('empty files', `${file} ${problem}.`);
    else throw new BeamlockError('BAD_FILE', `${file}: ${problem}${reasons.join('')}`);
  }

  private isTooLong(cells: readonly string[]): boolean {
    const { length } = this.found.header.names;
    return cells.length > length && cells.slice(length).some((cell) => cell.trim());
  }

  private checkWidth(): void {
    const { width, found } = this;
    const { cells } = this.row;
    const isShort = cells.length < width;
    // Spaces cannot show an empty cell.
    const isWrong = this.isTooLong(cells) || (isShort && found.delimiter === SPACES);
    if (isWrong || this.shortRows.mayBeShifted(cells))
      throw new BadCell(
        `has ${cells.length} cells, but ${isWrong || isShort ? `the header has ${width}` : 'other rows have more'}`,
      );
  }
}

/** Files that were joined have a header each, and its columns or units may differ. */
function asHeader(cells: readonly string[], { folded }: Header): BadCell | undefined {
  if (cells.map(fold).join() === folded.join()) return new BadCell('repeats the header');
  const shared = cells.filter((cell) => cell && folded.includes(fold(cell)));
  const isRenamed =
    cells.length === folded.length &&
    cells.every((cell) => /^\p{L}/u.test(cell)) &&
    cells.some((cell) => parseUnit(partsOfName(cell).ending ?? '', 'time'));
  return (shared.length > 1 && shared[0] === cells[0]) || isRenamed
    ? new BadCell('is a second header with other columns; split the file here', true)
    : undefined;
}
