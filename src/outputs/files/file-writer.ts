import { closeSync, openSync, write, writeSync } from 'node:fs';
import { promisify } from 'node:util';
import { BeamlockError, messageOf } from '../../core/errors.js';
import { Gzip, type Piece } from './gzip.js';

/** Text reaches the operating system within this time, so a killed process loses no more. */
const FLUSH_MS = 250;
/** Longer pieces compress better. */
const COMPRESSED_FLUSH_MS = 500;
const CHUNK_BYTES = 64 * 1024;
const MAX_BYTES_PER_CHARACTER = 3;
const EASY_BACKLOG_BYTES = 2 ** 20;
const MAX_BACKLOG_BYTES = 32 * 2 ** 20;

const writeAt = promisify(write);

export interface OutputFile {
  readonly path: string;
  readonly failure?: BeamlockError;
  /** Its size. That of a compressed file lags by what is not yet written. */
  readonly bytes: number;
  /** For a source that can outrun the disk. */
  ready(): Promise<void>;
  close(): Promise<void>;
  /** For a process that is exiting. */
  closeNow(): void;
}

interface Chunk {
  bytes: Buffer;
  /** Present until `bytes` are compressed. */
  piece?: Piece;
}

/**
 * Appends text without blocking. On a full or stalled disk it says so once, and stops.
 * It keeps its own backlog and position, since a stream's could not be written as the process exits.
 */
export class FileWriter implements OutputFile {
  failure?: BeamlockError;
  private readonly fd: number;
  private readonly gzip?: Gzip;
  private readonly timer: NodeJS.Timeout;
  /** Text waits as bytes. As a string, each of its pieces would be copied in every collection. */
  private readonly pending = Buffer.allocUnsafe(CHUNK_BYTES);
  private pendingBytes = 0;
  private readonly backlog: Chunk[] = [];
  private backlogBytes = 0;
  private position = 0;
  private draining?: Promise<void>;
  private isClosed = false;

  constructor(
    readonly path: string,
    private readonly onFailure: (failure: BeamlockError) => void,
    compress = false,
  ) {
    if (compress) this.gzip = new Gzip();
    try {
      this.fd = openSync(path, 'wx');
    } catch (error) {
      throw new BeamlockError('WRITE_FAILED', `cannot write ${path} (${messageOf(error)})`);
    }
    this.timer = setInterval(() => this.flush(), compress ? COMPRESSED_FLUSH_MS : FLUSH_MS).unref();
  }

  get bytes(): number {
    return this.position + (this.gzip || this.failure ? 0 : this.backlogBytes + this.pendingBytes);
  }

  write(text: string): void {
    const mostBytes = MAX_BYTES_PER_CHARACTER * text.length;
    if (this.pendingBytes + mostBytes > CHUNK_BYTES) this.flush();
    if (mostBytes > CHUNK_BYTES) this.send(Buffer.from(text));
    else this.pendingBytes += this.pending.write(text, this.pendingBytes);
  }

  async ready(): Promise<void> {
    if (this.backlogBytes > EASY_BACKLOG_BYTES) await this.draining;
  }

  async close(): Promise<void> {
    this.end();
    await this.draining;
    this.attempt(() => closeSync(this.fd));
  }

  /** A write under way is made again, at the same place. */
  closeNow(): void {
    this.end();
    this.attempt(() => {
      for (const chunk of this.backlog) {
        const bytes = chunk.piece?.encodeNow() ?? chunk.bytes;
        for (let done = 0; done < bytes.length;)
          done += writeSync(this.fd, bytes, done, undefined, this.position + done);
        this.position += bytes.length;
      }
    });
    this.backlogBytes = this.backlog.length = 0;
  }

  private end(): void {
    clearInterval(this.timer);
    this.flush();
    if (this.gzip) this.send(Buffer.alloc(0), true);
    this.isClosed = true;
  }

  private flush(): void {
    if (this.pendingBytes > 0) this.send(Buffer.from(this.pending.subarray(0, this.pendingBytes)));
    this.pendingBytes = 0;
  }

  private send(bytes: Buffer, isLast = false): void {
    if (this.backlogBytes > MAX_BACKLOG_BYTES) this.fail('the disk is 32 MiB behind');
    if (this.failure || this.isClosed) return;
    this.backlog.push({ bytes, piece: this.gzip?.piece(bytes, isLast) });
    this.backlogBytes += bytes.length;
    this.draining ??= this.drain();
  }

  private async drain(): Promise<void> {
    try {
      for (let chunk; (chunk = this.backlog[0]); this.backlog.shift()) {
        const { length } = chunk.bytes;
        if (chunk.piece) [chunk.bytes, chunk.piece] = [await chunk.piece.encode(), undefined];
        const { bytes } = chunk;
        for (let done = 0; done < bytes.length;)
          done += (await writeAt(this.fd, bytes, done, undefined, this.position + done))
            .bytesWritten;
        this.position += bytes.length;
        this.backlogBytes -= length;
      }
    } catch (error) {
      this.fail(messageOf(error));
    }
    this.draining = undefined;
  }

  private attempt(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.fail(messageOf(error));
    }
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
