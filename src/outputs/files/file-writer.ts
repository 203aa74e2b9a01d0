import { once } from 'node:events';
import { createWriteStream, openSync, type WriteStream } from 'node:fs';
import { finished } from 'node:stream/promises';
import { BeamlockError, messageOf } from '../../core/errors.js';

/** Text reaches the operating system within this time, so a killed process loses no more. */
const FLUSH_MS = 250;
const CHUNK_BYTES = 64 * 1024;
const MAX_BYTES_PER_CHARACTER = 3;
const MAX_BACKLOG_BYTES = 32 * 2 ** 20;

/** Appends text without blocking. On a full or stalled disk it says so once, and stops. */
export class FileWriter {
  failure?: BeamlockError;
  private readonly stream: WriteStream;
  private readonly timer = setInterval(() => this.flush(), FLUSH_MS).unref();
  /** Text waits as bytes. As a string, each of its pieces would be copied in every collection. */
  private readonly pending = Buffer.allocUnsafe(CHUNK_BYTES);
  private pendingBytes = 0;

  constructor(
    readonly path: string,
    private readonly onFailure: (failure: BeamlockError) => void,
  ) {
    this.stream = createWriteStream(path, { fd: openSync(path, 'wx'), highWaterMark: 2 ** 20 });
    this.stream.on('error', (error) => this.fail(messageOf(error)));
  }

  write(text: string): void {
    const mostBytes = MAX_BYTES_PER_CHARACTER * text.length;
    if (this.pendingBytes + mostBytes > CHUNK_BYTES) this.flush();
    if (mostBytes > CHUNK_BYTES) this.send(Buffer.from(text));
    else this.pendingBytes += this.pending.write(text, this.pendingBytes);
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
    if (this.pendingBytes > 0) this.send(Buffer.from(this.pending.subarray(0, this.pendingBytes)));
    this.pendingBytes = 0;
  }

  private send(bytes: Buffer): void {
    if (this.stream.writableLength > MAX_BACKLOG_BYTES) this.fail('the disk is 32 MiB behind');
    if (!this.failure) this.stream.write(bytes);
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
