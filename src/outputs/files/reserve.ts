import { closeSync, openSync, unlinkSync, writeSync } from 'node:fs';
import { join } from 'node:path';

/** Enough for the summary of a large site. */
const RESERVE_BYTES = 32 * 1024;

/** Holds some room on a disk that may fill, in a file without a name. Returns a way to free it. */
export function reserveRoom(folder: string): () => void {
  const path = join(folder, '.reserve');
  let fd: number | undefined;
  try {
    fd = openSync(path, 'wx');
    unlinkSync(path);
    writeSync(fd, Buffer.alloc(RESERVE_BYTES));
  } catch {
    // The run does not depend on it.
  }
  return () => {
    if (fd !== undefined) closeSync(fd);
    fd = undefined;
  };
}
