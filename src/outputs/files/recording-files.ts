/** Where a recording goes: one file or a series of parts, plain or compressed. */
import { join } from 'node:path';
import { messageOf, type BeamlockError } from '../../core/errors.js';
import type { RecordingSink } from '../../logs/recording/recorder.js';
import { FileWriter, type OutputFile } from './file-writer.js';

/** Keeps rounding from making 0.6 s less than three times 0.2 s. */
const SLACK_S = 1e-6;

export interface RecordingOptions {
  /** Writes `recording.jsonl.gz`. */
  readonly compress?: boolean;
  /** Begins a new part of the recording this often. */
  readonly rotateS?: number;
  /** Begins a new part once one has this size on disk. */
  readonly rotateBytes?: number;
}

export class RecordingFiles implements RecordingSink, OutputFile {
  parts = 1;
  private file: FileWriter;
  /** The part before, until it is whole. */
  private closing?: FileWriter;
  private failed?: FileWriter;
  private closedBytes = 0;
  private closed?: Promise<void>;
  /** When and at what size the next part is due, once there has been a slot. */
  private due?: { readonly timeS: number; readonly bytes: number };
  private hasWarned = false;

  constructor(
    private readonly folder: string,
    private readonly options: RecordingOptions,
    private readonly warn: (message: string) => void,
  ) {
    this.file = this.open(1);
  }

  get path(): string {
    return (this.failed ?? this.file).path;
  }

  get failure(): BeamlockError | undefined {
    return this.failed?.failure;
  }

  get bytes(): number {
    return this.closedBytes + (this.closing?.bytes ?? 0) + this.file.bytes;
  }

  write(text: string): void {
    this.file.write(text);
  }

  /** At most two parts are open, so a slow disk makes one longer. */
  beforeSlot(timeS: number): number | undefined {
    const { due, file } = this;
    if (!due) this.plan(timeS, 0);
    if (!due || this.closing || this.failed) return undefined;
    if (timeS + SLACK_S < due.timeS && file.bytes < due.bytes) return undefined;
    try {
      this.file = this.open(this.parts + 1);
    } catch (error) {
      if (!this.hasWarned) this.warn(`${messageOf(error)}, so ${file.path} goes on`);
      this.hasWarned = true;
      this.plan(timeS, file.bytes);
      return undefined;
    }
    this.plan(timeS, 0);
    this.closing = file;
    this.closed = file.close().then(() => {
      this.closedBytes += file.bytes;
      this.closing = undefined;
    });
    return ++this.parts;
  }

  ready(): Promise<void> {
    return this.file.ready();
  }

  async close(): Promise<void> {
    await Promise.all([this.closed, this.file.close()]);
  }

  closeNow(): void {
    this.closing?.closeNow();
    this.file.closeNow();
  }

  private plan(timeS: number, bytes: number): void {
    const { rotateS, rotateBytes = Infinity } = this.options;

    const dueS = rotateS ? (Math.floor((timeS + SLACK_S) / rotateS) + 1) * rotateS : Infinity;
    this.due = { timeS: dueS, bytes: bytes + rotateBytes };
  }

  private open(part: number): FileWriter {
    const { compress = false } = this.options;
    const number = part > 1 ? `.${String(part).padStart(4, '0')}` : '';
    const path = join(this.folder, `recording${number}.jsonl${compress ? '.gz' : ''}`);
    const file: FileWriter = new FileWriter(
      path,
      ({ message }) => {
        this.failed ??= file;
        this.warn(message);
      },
      compress,
    );
    return file;
  }
}
