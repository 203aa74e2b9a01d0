import type { Entry, Header } from './format.js';

const MAX_EARLY_ENTRIES = 10_000;

const jsonLine = (record: Header | Entry): string => `${JSON.stringify(record)}\n`;

export interface RecordingSink {
  write(text: string): void;
  /** If a new part begins with this slot, its number. */
  beforeSlot(timeS: number): number | undefined;
}

/**
 * Turns a run's entries into the lines of its recording. The file is made only once the devices have
 * answered, so that a failed start leaves nothing behind, and their greetings wait here until then.
 */
export class Recorder {
  private early?: Entry[] = [];
  private target?: { readonly header: Header; readonly sink: RecordingSink };

  add(entry: Entry): void {
    if (this.early && this.early.length < MAX_EARLY_ENTRIES) this.early.push(entry);
    if (!this.target) return;
    const { header, sink } = this.target;
    const part = 'slot' in entry && sink.beforeSlot(entry.slot / header.site.rate_hz);
    if (part) sink.write(jsonLine({ ...header, part }));
    sink.write(jsonLine(entry));
  }

  /** With no sink, nothing is kept. */
  begin(header: Header, sink?: RecordingSink): void {
    sink?.write([header, ...(this.early ?? [])].map(jsonLine).join(''));
    this.target = sink && { header, sink };
    this.early = undefined;
  }
}
