import { readFileSync, statSync } from 'node:fs';
import { BeamlockError, messageOf, type ErrorCode } from '../../core/errors.js';
import { encodingOf } from './encoding.js';

const MAX_TEXT_BYTES = 16 * 2 ** 20;

/** A whole small text file. */
export function readText(path: string, code: ErrorCode): string {
  let bytes: Buffer | undefined;
  try {
    if (statSync(path).size <= MAX_TEXT_BYTES) bytes = readFileSync(path);
  } catch (error) {
    throw new BeamlockError(code, `${path}: cannot be read (${messageOf(error)})`);
  }
  if (!bytes) throw new BeamlockError(code, `${path}: is over the limit of 16 MiB`);
  // Editors and web pages leave CRs and non-breaking spaces behind.
  return new TextDecoder(encodingOf(bytes))
    .decode(bytes)
    .replace(/\r*\n|\r/g, '\n')
    .replaceAll('\u00a0', ' ');
}
