/** Reads a recording from disk as a stream. */
import { BeamlockError } from '../../core/errors.js';
import { LineReader } from '../../site/input/line-reader.js';
import { validate } from '../../site/input/yaml.js';
import { FORMAT, headerSchema, parseEntry, type Entry, type Header } from './format.js';

export class RecordingFile extends LineReader {
  /** Undefined if the file does not begin with a JSON object, as no table does. */
  async header(): Promise<Header | undefined> {
    for await (const [line] of this.lines()) {
      if (line === undefined) continue;
      return line.startsWith('{') ? this.parseHeader(line) : undefined;
    }
    return undefined;
  }

  /** In batches. A damaged line, such as the last one after a crash, is skipped and counted. */
  async *entries(): AsyncIterable<Entry[]> {
    let number = 0;
    for await (const lines of this.lines()) {
      const entries: Entry[] = [];
      for (const line of lines) {
        if (++number === 1) continue;
        const entry = parseEntry(line);
        if (entry) entries.push(entry);
        else if (line.trim()) this.skip(number, 'is damaged or cut short');
      }
      yield entries;
    }
  }

  private parseHeader(line: string): Header {
    const place = `${this.path}:1`;
    let data: Partial<Header> | undefined;
    try {
      data = JSON.parse(line) as Partial<Header>;
    } catch {
      data = undefined;
    }
    if (data?.format === FORMAT) return validate(data, headerSchema, 'BAD_FILE', () => place);
    throw new BeamlockError(
      'BAD_FILE',
      `${place}: not the header of a beamlock recording; give a run's recording.jsonl`,
    );
  }
}
