/** A line as cells. */
import { parse } from 'csv-parse/sync';

export const DELIMITERS = [',', ';', '\t', '|'];
/** Stands for any run of spaces and tabs. */
export const SPACES = ' ';

/** A date and its time of day, which a space parts though they are one cell. */
const DATE_AND_TIME =
  /(?<!\S)(\d{1,4}[-/.]\w{1,9}[-/.]\d{1,4} +)?\d\d?:\d\d:[\d.,]+( [AP]M)?(?!\S)/i;

/** Each line is parsed alone, so that a stray quote cannot swallow the rows after it. */
export function split(line: string, delimiter: string, width = Infinity): string[] {
  if (delimiter === SPACES) {
    const cells = words(line);
    return cells.length > width ? words(line.replace(DATE_AND_TIME, '"$&"')) : cells;
  }
  if (!line.includes('"')) return line.split(delimiter);
  try {
    return parse(line, { delimiter, relax_quotes: true, ltrim: delimiter !== '\t' })[0] ?? [];
  } catch {
    return line.split(delimiter);
  }
}

/** Without the comment mark of NumPy or MATLAB. Between spaces, `Range (mm)` is one name. */
export function splitNames(line: string, delimiter: string): string[] {
  const text = line.replace(/^ *[#%]+ */, '');
  const joined =
    delimiter === SPACES ? text.replace(/(?<!\S)[^\s"]+ [([][^\s"]+[)\]]/g, '"$&"') : text;
  return split(joined, delimiter).map((name) => name.trim());
}

function words(line: string): string[] {
  return (line.match(/"[^"]*"|\S+/g) ?? []).map((word) => word.replace(/^"(.*)"$/, '$1'));
}

export const isBlank = (line: string): boolean => !/[^\s,;|"]/.test(line);
