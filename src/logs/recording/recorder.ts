import type { Entry, Header } from './format.js';

const MAX_EARLY_ENTRIES = 10_000;

const jsonLine = (record: Header | Entry): string => `${JSON.stringify(record)}\n`;

/**
 * Turns a run's entries into the lines of its recording. The file is made only once the devices have
 * answered, so that a failed start leaves nothing behind, and their greetings wait here until then.
 */
export class Recorder {
  private early?: Entry[] = [];
  private file?: { write(text: string): void };

  add(entry: Entry): void {
    if (!this.early) this.file?.write(jsonLine(entry));
    else if (this.early.length < MAX_EARLY_ENTRIES) this.early.push(entry);
  }

  /** With no file, nothing is kept. */
  begin(header: Header, file: Recorder['file']): void {
    file?.write([header, ...(this.early ?? [])].map(jsonLine).join(''));
    this.file = file;
    this.early = undefined;
  }
}
