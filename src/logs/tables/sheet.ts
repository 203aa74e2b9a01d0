/** Reads the rows of a table, as text or as a workbook, below its header. */
import { BeamlockError } from '../../core/errors.js';
import { LineReader } from '../input/line-reader.js';
import type { Remarks } from '../input/remarks.js';
import type { Source } from '../input/source.js';
import { Body, SAMPLE_ROWS } from './body.js';
import { findHeader, MAX_TITLE_LINES, type Form } from './find-header.js';
import type { FirstClock } from './times.js';
import { worksheetsOf, type Worksheet } from './workbook.js';

/** The most that is held while the header is sought and the first rows are looked at. */
const MAX_SAMPLE_CHARACTERS = 2 ** 24;

/** What the form makes of each row, in batches. A row for which it throws BadCell is skipped and counted. */
export async function* readSheet<T>(
  source: Source,
  form: Form<T>,
  remarks: Remarks,
  firstClock?: FirstClock,
): AsyncIterable<T[]> {
  const file = source.name;
  const worksheets = await worksheetsOf(source);
  const reader = new LineReader(source);
  const batches = worksheets ? [worksheetOf(worksheets, form, file, remarks)] : reader.lines();

  let body: Body<T> | undefined;
  let [start, characters]: [string[], number] = [[], 0];
  // The last line is read apart, since it may be cut short.
  let unended: string[] = [];
  const begin = (): Body<T> =>
    new Body(file, findHeader(start, form, file), start, remarks, firstClock);
  for await (const lines of batches) {
    if (reader.endsMidLine) unended = lines;
    else if (body) yield body.read(lines);
    if (body) continue;
    start = start.concat(lines);
    characters += lines.join('').length;
    const isEnough =
      start.length >= MAX_TITLE_LINES + SAMPLE_ROWS || characters > MAX_SAMPLE_CHARACTERS;
    if (isEnough && !reader.endsMidLine) yield (body = begin()).read(start.splice(0));
  }
  if (reader.flaw === 'damaged')
    throw new BeamlockError('BAD_FILE', `${file}: its compressed data is damaged; copy it again`);
  if (reader.flaw) remarks.note('cuts', `${file} is cut off; all before the cut was read.`);
  if (!body) yield (body = begin()).read(start.slice(0, start.length - unended.length));
  yield body.read(unended, reader.flaw ? 'cut' : 'unended');
  body.end();
}

/** The first that has a header. */
function worksheetOf(
  all: readonly Worksheet[],
  form: Form<unknown>,
  file: string,
  remarks: Remarks,
): string[] {
  const hasHeader = ({ lines }: Worksheet): boolean => {
    try {
      return Boolean(findHeader(lines, form, file));
    } catch (error) {
      if (error instanceof BeamlockError) return false;
      throw error;
    }
  };
  const chosen = all.find(hasHeader) ?? all[0];
  if (chosen && all.length > 1)
    remarks.note(
      'workbooks',
      `Read only the sheet "${chosen.name}" of ${file}, which has ${all.length}.`,
    );
  return chosen?.lines ?? [];
}
