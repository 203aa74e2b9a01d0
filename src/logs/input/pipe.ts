/** Standard input and named pipes, which give their bytes only once. */
import { randomUUID } from 'node:crypto';
import { createReadStream, open, openSync, read, rmSync, writeFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { BeamlockError, messageOf } from '../../core/errors.js';

/** This much of the start is kept, so that a look at the header does not use it up. */
const HEAD_BYTES = 8 * 2 ** 20;
const CHUNK_BYTES = 2 ** 16;

/** Each call gives the bytes from the start. */
export type Chunks = () => AsyncIterable<Buffer>;

/** A FIFO is read as a socket, since a file read that waits for its writer cannot be called off. */
export async function openPipe(path: string, isFifo: boolean): Promise<Readable> {
  if (!isFifo) return createReadStream(path);
  return new Socket({ fd: await promisify(open)(path, 'r'), writable: false });
}

/** Only one pass may go beyond the head. The signal ends the bytes early. */
export function pipeChunks(
  stream: Readable & Partial<Record<'ref' | 'unref', () => unknown>>,
  signal?: AbortSignal,
): Chunks {
  const source = stream[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
  const head: Buffer[] = [];
  let bytes = 0;
  let isSpent = false;
  signal?.addEventListener('abort', () => stream.destroy(), { once: true });

  async function next(): Promise<Buffer | undefined> {
    // It holds the process open only while it is waited for, or an error would wait for its writer.
    stream.ref?.();
    try {
      return signal?.aborted ? undefined : (await source.next()).value;
    } catch (error) {
      if (signal?.aborted) return undefined;
      throw error;
    } finally {
      stream.unref?.();
    }
  }

  return async function* () {
    if (isSpent) throw new Error('a pipe gives its bytes only once');
    yield* head.slice();
    for (let chunk = await next(); chunk; chunk = await next()) {
      isSpent = bytes > HEAD_BYTES;
      bytes += chunk.length;
      if (isSpent) head.length = 0;
      else head.push(chunk);
      yield chunk;
    }
  };
}

/** Copies all to a temporary file with no name, which goes with the process however that ends. */
export async function spool(chunks: Chunks): Promise<{ chunks: Chunks; size: number }> {
  const path = join(tmpdir(), `beamlock-${randomUUID()}`);
  const fd = onDisk(() => openSync(path, 'wx+', 0o600));
  rmSync(path);
  let size = 0;
  for await (const chunk of chunks()) {
    onDisk(() => writeFileSync(fd, chunk));
    size += chunk.length;
  }
  async function* copy(): AsyncIterable<Buffer> {
    for (let position = 0; position < size;) {
      const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
      const { bytesRead } = await promisify(read)(fd, buffer, 0, CHUNK_BYTES, position);
      position += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  }
  return { chunks: copy, size };
}

function onDisk<T>(write: () => T): T {
  try {
    return write();
  } catch (error) {
    throw new BeamlockError(
      'WRITE_FAILED',
      `cannot keep a copy of the pipe in ${tmpdir()} (${messageOf(error)}); give a file, or set TMPDIR`,
    );
  }
}
