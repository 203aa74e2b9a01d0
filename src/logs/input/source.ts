/** The bytes of a file, a pipe or standard input. */
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { BeamlockError, messageOf } from '../../core/errors.js';
import { openPipe, pipeChunks, spool, type Chunks } from './pipe.js';

const STANDARD_INPUT = ['-', '/dev/stdin'];

export interface SourceOptions {
  /** Ends the wait for a pipe. */
  readonly signal?: AbortSignal;
  /** For a user who reads it whole more than once: a pipe is then copied to disk first. */
  readonly rereads?: boolean;
}

export class Source {
  /** In the present pass. */
  bytesRead = 0;

  private constructor(
    /** For messages. */
    readonly name: string,
    /** 0 for a pipe. */
    readonly size: number,
    private readonly read: Chunks,
  ) {}

  static async open(path: string, { signal, rereads }: SourceOptions = {}): Promise<Source> {
    const isStandard = STANDARD_INPUT.includes(path);
    const name = isStandard ? 'standard input' : path;
    try {
      const status = isStandard ? undefined : await stat(path);
      if (status?.isDirectory())
        throw new BeamlockError('BAD_FILE', `${path}: is a folder; a run's must be given alone`);
      if (status?.isFile()) return new Source(name, status.size, () => createReadStream(path));
      const pipe = pipeChunks(
        status ? await openPipe(path, status.isFIFO()) : process.stdin,
        signal,
      );
      const { chunks, size } = rereads ? await spool(pipe) : { chunks: pipe, size: 0 };
      return new Source(name, size, chunks);
    } catch (error) {
      throw unreadable(name, error);
    }
  }

  /** From the start. */
  async *chunks(): AsyncIterable<Buffer> {
    this.bytesRead = 0;
    try {
      for await (const chunk of this.read()) {
        this.bytesRead += chunk.length;
        yield chunk;
      }
    } catch (error) {
      throw unreadable(this.name, error);
    }
  }
}

/** From 0 to 1, and 0 throughout if one is a pipe. */
export function progressOf(sources: readonly Source[]): number {
  let [read, total] = [0, 0];
  for (const { bytesRead, size } of sources) {
    if (bytesRead > 0 && size === 0) return 0;
    read += bytesRead;
    total += size;
  }
  return Math.min(1, read / (total || 1));
}

export function unreadable(name: string, error: unknown): BeamlockError {
  return error instanceof BeamlockError
    ? error
    : new BeamlockError('BAD_FILE', `${name}: cannot be read (${messageOf(error)})`);
}
