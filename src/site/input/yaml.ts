/** YAML checked against a schema, with errors that give the line, the key and the cure. */
import { isMap, isNode, isScalar, LineCounter, parseDocument, type Document } from 'yaml';
import { z } from 'zod';
import { BeamlockError, messageOf, type ErrorCode } from '../../core/errors.js';
import { maxBy } from '../../core/maths/collections.js';
import { findDecimalComma } from './decimal-comma.js';

const MAX_PROBLEMS = 8;
/** The parser multiplies the uses of nested anchors, and 256 stations may share one within another. */
const MAX_ALIAS_COUNT = 100_000;

type Path = readonly PropertyKey[];

export function parseYaml<T>(text: string, file: string, schema: z.ZodType<T>, code: ErrorCode): T {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true });
  const place = (offset: number): string => `${file}:${lineCounter.linePos(offset).line}`;

  const [syntaxError] = document.errors;
  if (syntaxError) {
    throw new BeamlockError(code, `${place(syntaxError.pos[0])}: ${syntaxError.message}`);
  }
  const comma = findDecimalComma(document, text);
  const doubt = comma && `${place(comma.offset)}: ${comma.problem}`;
  let data: unknown;
  try {
    data = document.toJS({ maxAliasCount: MAX_ALIAS_COUNT });
  } catch (error) {
    const problem = messageOf(error).replace(
      /^Excessive alias count.*/,
      `its anchors repeat each other over ${MAX_ALIAS_COUNT} times; nest fewer of them`,
    );
    throw new BeamlockError(code, `${file}: ${problem}`);
  }
  if (doubt && !schema.safeParse(data).success) throw new BeamlockError(code, doubt);
  // Such a file has always opened, so it still does.
  if (doubt) process.emitWarning(`${doubt}. It is read as the second.`, 'BeamlockWarning');
  return validate(data, schema, code, (path) => place(offsetOf(document, path)));
}

/** Checks plain data in the same way; `placeOf` says where a key stands. */
export function validate<T>(
  data: unknown,
  schema: z.ZodType<T>,
  code: ErrorCode,
  placeOf: (path: Path) => string,
): T {
  const result = schema.safeParse(data, { error: explain });
  if (result.success) return result.data;
  const problems = result.error.issues.map((issue) => {
    const path =
      issue.code === 'unrecognized_keys' ? [...issue.path, ...issue.keys.slice(0, 1)] : issue.path;
    return [placeOf(path), z.core.toDotPath(path), issue.message].filter(Boolean).join(': ');
  });
  throw new BeamlockError(code, problems.slice(0, MAX_PROBLEMS).join('\n'));
}

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'unrecognized_keys' && issue.inst instanceof z.ZodObject) {
    // In braces, `height_m: 1,5` is a height of 1 and a key 5.
    if (/^\d+$/.test(issue.keys[0] ?? '')) return 'unknown key; write decimals with a point';
    const known = Object.keys(issue.inst.shape);
    const guess = closest(issue.keys[0] ?? '', known);
    return `unknown key; ${guess ? `did you mean "${guess}"?` : `use one of ${known.join(', ')}`}`;
  }
  if (issue.code !== 'invalid_type') return undefined;
  const wanted = TYPE_NAMES[issue.expected] ?? issue.expected;
  if (issue.input === undefined) return `is missing; add it as ${wanted}`;
  if (issue.input === null) return `is empty; give ${wanted}`;
  const found = typeof issue.input === 'number' ? String(issue.input) : JSON.stringify(issue.input);
  const hint = /^"-?\d+,\d+"$/.test(found) ? ' (write decimals with a point)' : '';
  return `must be ${wanted}, not ${found.slice(0, 40)}${hint}`;
}

const TYPE_NAMES: Record<string, string> = {
  number: 'a number',
  int: 'a whole number',
  string: 'text',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'a set of keys',
  record: 'a set of keys',
};

/** The known word that shares most letter pairs with `word`, if they share enough. */
function closest(word: string, known: string[]): string | undefined {
  const pairs = (text: string): string[] =>
    Array.from({ length: text.length + 1 }, (_, i) => ` ${text.toLowerCase()} `.slice(i, i + 2));
  const own = pairs(word);
  const likeness = (other: string): number =>
    (2 * pairs(other).filter((pair) => own.includes(pair)).length) /
    (own.length + other.length + 1);
  const best = maxBy(known, likeness);
  return best !== undefined && likeness(best) >= 0.4 ? best : undefined;
}

/** Where the last key of `path` stands, or else the nearest parent that exists. */
function offsetOf(document: Document, path: Path): number {
  if (path.length === 0) return 0;
  const parent = document.getIn(path.slice(0, -1), true);
  const node = isMap(parent)
    ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === path.at(-1))?.key
    : document.getIn(path, true);
  return isNode(node) && node.range ? node.range[0] : offsetOf(document, path.slice(0, -1));
}
