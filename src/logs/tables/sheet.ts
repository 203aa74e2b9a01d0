/** Finds the header of a CSV file, whatever stands above it, and reads the rows below by column name. */
import { parse } from 'csv-parse/sync';
import { BeamlockError } from '../../core/errors.js';
import type { LineReader } from '../input/line-reader.js';
import type { Remarks } from '../input/remarks.js';
import { BadCell, Cells, quoted } from './cells.js';

const DELIMITERS = [',', ';', '\t', '|'];
const MAX_TITLE_LINES = 200;

export interface Columns {
  /** All that are read. The first is in every header. */
  readonly known: readonly [string, ...string[]];
  /** The file's own name for some of them. */
  readonly map?: ReadonlyMap<string, string>;
  /** What is wrong with a header that has just these, if anything. */
  check(present: readonly string[]): string | undefined;
}

const fold = (name: string): string =>
  name
    .replace(/^#/, '')
    .trim()
    .toLowerCase()
    .replace(/[\s-]+/g, '_');

/** Each line is parsed alone, so that a stray quote cannot swallow the rows after it. */
function split(line: string, delimiter: string): string[] {
  if (!line.includes('"')) return line.split(delimiter);
  try {
    return parse(line, { delimiter, relax_quotes: true, ltrim: delimiter !== '\t' })[0] ?? [];
  } catch {
    return line.split(delimiter);
  }
}

/** A cursor: it shows one row at a time. */
export class Row {
  line = 0;
  cells: string[] = [];
  private readonly reader: Cells;

  constructor(
    readonly delimiter: string,
    readonly names: readonly string[],
    private readonly places: ReadonlyMap<string, number>,
  ) {
    this.reader = new Cells(delimiter);
  }

  text(column: string): string {
    return this.cells[this.places.get(column) ?? this.cells.length]?.trim() ?? '';
  }

  number(column: string): number | undefined {
    return this.places.has(column) ? this.read(column, 'number') : undefined;
  }

  counter(column: string): bigint | undefined {
    return this.places.has(column) ? this.read(column, 'counter') : undefined;
  }

  time(column: string): ReturnType<Cells['time']> {
    return this.read(column, 'time');
  }

  private read<Kind extends keyof Cells>(column: string, kind: Kind): ReturnType<Cells[Kind]> {
    try {
      return this.reader[kind](this.text(column)) as ReturnType<Cells[Kind]>;
    } catch (error) {
      throw error instanceof BadCell
        ? new BadCell(`${column} ${error.message}`, error.ambiguous)
        : error;
    }
  }
}

/** What `convert` makes of each row, in batches. A row for which it throws BadCell is skipped and counted. */
export async function* readSheet<T>(
  file: LineReader,
  remarks: Remarks,
  columns: Columns,
  convert: (row: Row) => T,
): AsyncIterable<T[]> {
  let row: Row | undefined;
  let [line, used, widestTitle] = [0, 0, ''];
  for await (const lines of file.lines()) {
    const batch: T[] = [];
    for (const text of lines) {
      line++;
      if (!row) {
        row = headerIn(text, columns, `${file.source.name}:${line}`);
        if (line < 10 && text.length > widestTitle.length) widestTitle = text;
        if (!row && line >= MAX_TITLE_LINES) throw noHeader(file, columns, widestTitle);
      } else if (/[^\s,;|"]/.test(text)) {
        try {
          batch.push(convert(moveTo(row, line, text, file.endsMidLine)));
        } catch (error) {
          if (!(error instanceof BadCell)) throw error;
          if (error.ambiguous)
            throw new BeamlockError('BAD_FILE', `${file.source.name}:${line}: ${error.message}`);
          remarks.skip(file.source.name, line, error.message);
        }
      }
    }
    used += batch.length;
    yield batch;
  }
  if (file.flaw) throw new BeamlockError('BAD_FILE', `${file.source.name}: is ${file.flaw}`);
  if (!row) throw noHeader(file, columns, widestTitle);
  if (used > 0) return;
  const reasons = remarks.firstSkipped.map((skip) => `\n  line ${skip.line}: ${skip.reason}`);
  throw new BeamlockError(
    'BAD_FILE',
    `${file.source.name}: has a header but no ${reasons.length ? 'usable ' : ''}rows${reasons.join('')}`,
  );
}

function moveTo(row: Row, line: number, text: string, unended: boolean): Row {
  row.line = line;
  row.cells = split(text, row.delimiter);
  if (
    /^\D/.test(text) &&
    row.names.includes(fold(row.cells[0] ?? '')) &&
    row.cells.filter((cell) => cell && row.names.includes(fold(cell))).length > 1
  ) {
    const same = row.cells.map(fold).join() === row.names.join();
    throw new BadCell(
      same ? 'repeats the header' : 'is a second header with other columns; split the file here',
      !same,
    );
  }
  if (unended && row.cells.length < row.names.length) throw new BadCell('is cut short');
  if (
    row.cells.length > row.names.length &&
    row.cells.slice(row.names.length).some((cell) => cell.trim())
  ) {
    throw new BadCell(`has ${row.cells.length} cells, but the header has ${row.names.length}`);
  }
  return row;
}

function headerIn(text: string, columns: Columns, place: string): Row | undefined {
  const { known, map = new Map<string, string>() } = columns;
  const wanted = (ours: string): string => fold(map.get(ours) ?? ours);
  for (const delimiter of DELIMITERS) {
    const names = split(text, delimiter).map(fold);
    if (names.length < 2 || !names.includes(wanted(known[0]))) continue;

    const taken = [...map.values()].map(fold);
    const present = known.filter(
      (ours) => names.includes(wanted(ours)) && (map.has(ours) || !taken.includes(ours)),
    );
    const absent = [...map].find(([ours]) => !present.includes(ours));
    const twice = present.find(
      (ours) => names.indexOf(wanted(ours)) !== names.lastIndexOf(wanted(ours)),
    );
    const problem = absent
      ? `--map ${absent.join('=')}: there is no such column among ${names.join(', ')}`
      : twice
        ? `two columns are named ${wanted(twice)}; rename one`
        : columns.check(present);
    if (problem) throw new BeamlockError('BAD_FILE', `${place}: ${problem}`);
    return new Row(
      delimiter,
      names,
      new Map(present.map((ours) => [ours, names.indexOf(wanted(ours))])),
    );
  }
  return undefined;
}

function noHeader(
  { source: { name: path } }: LineReader,
  { known: [key], map }: Columns,
  sample: string,
): BeamlockError {
  const found = sample.startsWith('PK')
    ? 'it is a spreadsheet or an archive, so save it as CSV'
    : sample
      ? `it begins ${quoted(sample)}`
      : 'it is empty';
  const cure = map ? `; name yours with --map ${key}=COLUMN` : '';
  return new BeamlockError(
    'BAD_FILE',
    `${path}: no header with a column ${map?.get(key) ?? key} (${found})${cure}`,
  );
}
