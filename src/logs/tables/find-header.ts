/** Finds a table's header, whatever stands above it. */
import { BeamlockError } from '../../core/errors.js';
import { quoted } from './cells.js';
import type { Choices } from './choices.js';
import { BadHeader, Header, type Column } from './header.js';
import type { Row } from './row.js';
import { DELIMITERS, isBlank, SPACES, split, splitNames } from './split.js';
import { parseUnit } from './units.js';

export const MAX_TITLE_LINES = 200;
const MAX_COLUMNS = 20_000;

/** How rows under one header are read. */
export interface Binding<T> {
  /** Adds what the row holds to `batch`, or throws BadCell and adds nothing. */
  read(row: Row, batch: T[]): void;
  /** Those that it reads. */
  readonly columns: readonly Column[];
  readonly notes?: readonly string[];
}

export interface Form<T> {
  /** Absent where the command has no `--map`. */
  readonly choices?: Choices;
  /** Throws BadHeader. The header has a time. */
  bind(header: Header): Binding<T>;
}

export interface Found<T> {
  readonly header: Header;
  readonly binding: Binding<T>;
  readonly delimiter: string;
  /** How many lines stand above the rows. */
  readonly height: number;
}

/** Spaces come last, since any title has them. */
export function findHeader<T>(lines: readonly string[], form: Form<T>, file: string): Found<T> {
  let refusal: BeamlockError | undefined;
  for (const delimiters of [DELIMITERS, [SPACES]]) {
    for (const [i, text] of lines.slice(0, MAX_TITLE_LINES).entries()) {
      for (const delimiter of delimiters) {
        const names = splitNames(text, delimiter);
        if (names.length < 2 || names.length > MAX_COLUMNS) continue;
        const units = unitsIn(lines[i + 1] ?? '', delimiter, names.length);
        const header = new Header(names, form.choices, units);
        try {
          if (!header.time()) continue;
          return { header, binding: form.bind(header), delimiter, height: i + (units ? 2 : 1) };
        } catch (error) {
          if (!(error instanceof BadHeader)) throw error;
          const problem = new BeamlockError('BAD_FILE', `${file}:${i + 1}: ${error.message}`);
          if (delimiter !== SPACES && header.has('time_s')) throw problem;
          refusal ??= problem;
        }
      }
    }
  }
  throw refusal ?? noHeader(lines, form.choices, file);
}

/** Loggers often write a line of units below the names. */
function unitsIn(text: string, delimiter: string, width: number): string[] | undefined {
  const cells = split(text, delimiter).map((cell) => cell.trim());
  const isTime = (cell: string): boolean => !!parseUnit(cell.replace(/^[([]|[)\]]$/g, ''), 'time');
  const linesUp = delimiter !== SPACES || cells.length === width;
  return linesUp && !/\d/.test(text) && cells.some(isTime) ? cells : undefined;
}

function noHeader(
  lines: readonly string[],
  choices: Choices | undefined,
  file: string,
): BeamlockError {
  const start = lines.filter((line) => !isBlank(line)).slice(0, 10);
  if (start.length === 0) return new BeamlockError('BAD_FILE', `${file}: is empty`);
  if (start.some((line) => /[^\P{Cc}\s]/u.test(line)))
    return new BeamlockError('BAD_FILE', `${file}: is not text; save its table as CSV`);
  const widthOf = (line: string): number => line.split(/[,;\t|]/).length;
  const widest = Math.max(...start.map(widthOf));
  const sample = start.find((line) => widthOf(line) === widest) ?? '';
  const cure = !/[a-z]/i.test(sample.replace(/\de[+-]?\d/gi, ''))
    ? '; put a line of column names above the rows'
    : choices
      ? '; name yours with --map time_s=COLUMN'
      : '';
  return new BeamlockError(
    'BAD_FILE',
    `${file}: no header with a column ${choices?.map.get('time_s') ?? 'time_s'} (it has ${quoted(sample, 100)})${cure}`,
  );
}
