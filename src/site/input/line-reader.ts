import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { BeamlockError, messageOf } from '../../core/errors.js';
import { encodingOf } from './encoding.js';

const MAX_LINE_CHARACTERS = 4 * 2 ** 20;
const SHOWN_SKIPS = 5;

export interface Skipped {
  count: number;
  /** The first few. */
  readonly first: { line: number; reason: string }[];
}

export function describeSkipped({ count, first }: Skipped): string[] {
  const shown = first.map(({ line, reason }) => `Skipped line ${line}: ${reason}`);
  return count > first.length ? [...shown, `Skipped ${count - first.length} more lines.`] : shown;
}

/** Streams a text file's lines, and keeps count of those that its user had to skip. */
export class LineReader {
  /** From 0 to 1. */
  progress = 0;
  skipped: Skipped = { count: 0, first: [] };
  /** Set just before the last line comes, if that has no line end. */
  endsMidLine = false;

  constructor(readonly path: string) {}

  skip(line: number, reason: string): void {
    if (this.skipped.count++ < SHOWN_SKIPS) this.skipped.first.push({ line, reason });
  }

  /** In batches, from the start. */
  async *lines(): AsyncIterable<string[]> {
    this.skipped = { count: 0, first: [] };
    this.endsMidLine = false;
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    let partial = '';
    for await (const chunk of this.chunks()) {
      decoder ??= new TextDecoder(encodingOf(chunk));
      const text = partial + decoder.decode(chunk, { stream: true });
      // A CR at the very end may be the first half of a CRLF, so it waits for the next chunk.
      const lines = text.includes('\r') ? text.split(/\r*\n|\r(?!\r*$)/) : text.split('\n');
      partial = (lines.pop() ?? '').slice(0, MAX_LINE_CHARACTERS);
      yield lines;
    }
    this.endsMidLine = partial !== '' && !partial.endsWith('\r');
    if (partial) yield [partial.trimEnd()];
  }

  private async *chunks(): AsyncIterable<Buffer> {
    try {
      const { size } = await stat(this.path);
      const stream = createReadStream(this.path);
      for await (const chunk of stream) {
        this.progress = Math.min(1, stream.bytesRead / size);
        yield chunk as Buffer;
      }
    } catch (error) {
      throw new BeamlockError('BAD_FILE', `${this.path}: cannot be read (${messageOf(error)})`);
    }
  }
}
