import { once } from 'node:events';
import { createWriteStream, openSync, type WriteStream } from 'node:fs';
import { finished } from 'node:stream/promises';
import { BeamlockError, messageOf } from '../errors.js';

/** Text reaches the operating system within this time, so a killed process loses no more. */
const FLUSH_MS = 250;
const CHUNK_CHARACTERS = 64 * 1024;
const MAX_BACKLOG_BYTES = 32 * 2 ** 20;

/** Appends text without blocking. On a full or stalled disk it says so once, and stops. */
export class FileWriter {
  failure?: BeamlockError;
  private readonly stream: WriteStream;
  private readonly timer = setInterval(() => this.flush(), FLUSH_MS).unref();
  private pending = '';

  constructor(
    readonly path: string,
    private readonly onFailure: (failure: BeamlockError) => void,
  ) {
    this.stream = createWriteStream(path, { fd: openSync(path, 'wx'), highWaterMark: 2 ** 20 });
    this.stream.on('error', (error) => this.fail(messageOf(error)));
  }

  write(text: string): void {
    if (this.failure) return;
    this.pending += text;
    if (this.pending.length >= CHUNK_CHARACTERS) this.flush();
  }

  async ready(): Promise<void> {
    if (this.stream.writableNeedDrain && !this.failure)
      await once(this.stream, 'drain').catch(() => undefined);
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    this.flush();
    await finished(this.stream.end()).catch(() => undefined);
  }

  private flush(): void {
    if (this.stream.writableLength > MAX_BACKLOG_BYTES) this.fail('the disk is 32 MiB behind');
    if (this.pending && !this.failure) this.stream.write(this.pending);
    this.pending = '';
  }

  private fail(reason: string): void {
    if (this.failure) return;
    this.failure = new BeamlockError(
      'WRITE_FAILED',
      `${this.path} has STOPPED (${reason}): free some space, or use --out on another disk`,
    );
    this.onFailure(this.failure);
  }
}
