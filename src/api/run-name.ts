import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { RUNS_FOLDER } from '../outputs/files/folder.js';

const MAX_NAME_IN_PATH = 40;

/** Sorts by time, and differs between runs that start together. */
export function newRunId(): string {
  return `${new Date().toISOString().replace(/[-:]|\.\d+/g, '')}-${randomBytes(2).toString('hex')}`;
}

/** Of a name, only the letters and digits go into the path. */
export function defaultFolder(id: string, name = ''): string {
  const words = name.slice(0, MAX_NAME_IN_PATH).match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  return join(RUNS_FOLDER, [id, ...words].join('-'));
}
