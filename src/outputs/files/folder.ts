import { accessSync, constants, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { BeamlockError, messageOf } from '../../core/errors.js';

/** Where results go by default. */
export const RUNS_FOLDER = 'runs';

/** Refuses a folder that holds anything, so that an earlier run is never overwritten, or that is read-only. */
export function requireFreeFolder(folder: string): void {
  let entries: string[] = [];
  try {
    const [missing] = missingFolders(folder);
    if (missing === undefined) entries = readdirSync(folder);
    accessSync(missing === undefined ? folder : `${dirname(missing)}/`, constants.W_OK);
  } catch (error) {
    throw unusable(folder, error);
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
    makeFolders(folder);
  } catch (error) {
    throw unusable(folder, error);
  }
}

export function summaryText(summary: object): string {
  return `${JSON.stringify(summary, null, 2)}\n`;
}

export function writeWhole(path: string, text: string): void {
  try {
    makeFolders(dirname(path));
    writeFileSync(path, text);
  } catch (error) {
    throw new BeamlockError('WRITE_FAILED', `cannot write ${path} (${messageOf(error)})`);
  }
}

/** Outermost first. */
function missingFolders(folder: string): string[] {
  const path = resolve(folder);
  return existsSync(path) || dirname(path) === path ? [] : [...missingFolders(dirname(path)), path];
}

/** One by one, since a recursive `mkdir` reports a read-only disk as ENOENT. */
function makeFolders(folder: string): void {
  for (const path of missingFolders(folder)) {
    try {
      mkdirSync(path);
    } catch (error) {
      // Another run may have just made it.
      if (!existsSync(path)) throw error;
    }
  }
}

function unusable(folder: string, error: unknown): BeamlockError {
  return new BeamlockError(
    'BAD_ARGUMENT',
    `cannot use ${folder} for results (${messageOf(error)}); give another --out`,
  );
}
