/** Reads a recording from disk as a stream. */
import { createReadStream } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { BeamlockError, messageOf } from '../errors.js';
import { validate } from '../input/yaml.js';
import { FORMAT, headerSchema, parseEntry, type Entry, type Header } from './format.js';

const MAX_LINE_CHARACTERS = 4 * 2 ** 20;
const SHOWN_SKIPS = 5;

/** A recording begins with a JSON object, and no table does. */
export async function isRecording(path: string): Promise<boolean> {
  try {
    const file = await open(path);
    const { buffer } = await file.read(Buffer.alloc(8), 0, 8).finally(() => file.close());
    return buffer.toString().trimStart().startsWith('{');
  } catch (error) {
    throw new BeamlockError('BAD_FILE', `${path}: cannot be read (${messageOf(error)})`);
  }
}

export class RecordingFile {
  /** From 0 to 1. */
  progress = 0;
  skipped = { count: 0, first: [] as { line: number; reason: string }[] };

  constructor(readonly path: string) {}

  async header(): Promise<Header> {
    for await (const [line] of this.lines()) {
      if (line === undefined) continue;
      let data: unknown;
      try {
        data = JSON.parse(line.trimStart());
      } catch {
        break;
      }
      if ((data as Partial<Header> | null)?.format !== FORMAT) break;
      return validate(data, headerSchema, 'BAD_FILE', () => `${this.path}:1`);
    }
    throw new BeamlockError(
      'BAD_FILE',
      `${this.path}:1: not the header of a beamlock recording; give a run's recording.jsonl`,
    );
  }

  /** In batches. A damaged line, such as the last one after a crash, is skipped and counted. */
  async *entries(): AsyncIterable<Entry[]> {
    this.skipped = { count: 0, first: [] };
    let number = 0;
    for await (const lines of this.lines()) {
      const entries: Entry[] = [];
      for (const line of lines) {
        if (++number === 1) continue;
        const entry = parseEntry(line);
        if (entry) entries.push(entry);
        else if (line.trim() && this.skipped.count++ < SHOWN_SKIPS)
          this.skipped.first.push({ line: number, reason: 'damaged or cut short' });
      }
      yield entries;
    }
  }

  private async *lines(): AsyncIterable<string[]> {
    const { size } = await stat(this.path);
    const stream = createReadStream(this.path, 'utf8');
    let partial = '';
    for await (const chunk of stream as AsyncIterable<string>) {
      const lines = (partial + chunk).split('\n');
      partial = (lines.pop() ?? '').slice(0, MAX_LINE_CHARACTERS);
      this.progress = Math.min(1, stream.bytesRead / size);
      yield lines;
    }
    if (partial) yield [partial];
  }
}
