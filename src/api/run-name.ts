import { randomBytes } from 'node:crypto';
import { join } from 'node:path';

/** Sorts by time, and differs between runs that start together. */
export function newRunId(): string {
  return `${new Date().toISOString().replace(/[-:]|\.\d+/g, '')}-${randomBytes(2).toString('hex')}`;
}

export function defaultFolder(run: string): string {
  return join('runs', run);
}
