import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { BeamlockError, messageOf } from '../../core/errors.js';

/** Refuses a folder that holds anything, so that an earlier run is never overwritten. */
export function requireFreeFolder(folder: string): void {
  let entries: string[] = [];
  try {
    entries = readdirSync(folder);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw unusable(folder, error);
  }
  if (entries.length > 0)
    throw new BeamlockError('OUTPUT_EXISTS', `${folder} is not empty; give --out a new folder`);
}

export function requireNewFile(path: string): void {
  if (existsSync(path)) throw new BeamlockError('OUTPUT_EXISTS', `${path} exists; name a new file`);
}

export function createFolder(folder: string): void {
  requireFreeFolder(folder);
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw unusable(folder, error);
  }
}

export function summaryText(summary: object): string {
  return `${JSON.stringify(summary, null, 2)}\n`;
}

export function writeWhole(path: string, text: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  } catch (error) {
    throw new BeamlockError('WRITE_FAILED', `cannot write ${path} (${messageOf(error)})`);
  }
}

function unusable(folder: string, error: unknown): BeamlockError {
  return new BeamlockError(
    'BAD_ARGUMENT',
    `cannot use ${folder} for results (${messageOf(error)}); give another --out`,
  );
}
