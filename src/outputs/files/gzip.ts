/**
 * One gzip stream (RFC 1952), made piece by piece. Each piece ends in a sync flush, so a file that is
 * cut off can be read up to its last piece. Unlike Node's gzip stream, whose state is on another
 * thread, a piece can also be compressed at once, as the process exits.
 */
import { promisify } from 'node:util';
import { constants, crc32, deflateRaw, deflateRawSync } from 'node:zlib';

/** Deflate, no name, no time, an unknown system. */
const HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff]);
const NOTHING = Buffer.alloc(0);
const WINDOW_BYTES = 32 * 1024;
/** Short matches in digits cost more than they save, and a higher level gains nothing. */
const TUNING = { level: 7, strategy: constants.Z_FILTERED };

const deflate = promisify(deflateRaw);

export interface Piece {
  /** Off the main thread. */
  encode(): Promise<Buffer>;
  encodeNow(): Buffer;
}

export class Gzip {
  private head = HEADER;
  private window = NOTHING;
  private crc = 0;
  private length = 0;

  piece(bytes: Buffer, isLast: boolean): Piece {
    const { head, window } = this;
    this.head = NOTHING;
    this.window = Buffer.concat([window, bytes]).subarray(-WINDOW_BYTES);
    // Given an empty buffer, crc32 may start afresh.
    if (bytes.length > 0) this.crc = crc32(bytes, this.crc);
    this.length = (this.length + bytes.length) % 2 ** 32;
    const tail = isLast ? this.trailer() : NOTHING;
    const options = {
      ...TUNING,
      dictionary: window,
      finishFlush: isLast ? constants.Z_FINISH : constants.Z_SYNC_FLUSH,
    };
    return {
      encode: async () => Buffer.concat([head, await deflate(bytes, options), tail]),
      encodeNow: () => Buffer.concat([head, deflateRawSync(bytes, options), tail]),
    };
  }

  private trailer(): Buffer {
    const trailer = Buffer.alloc(8);
    trailer.writeUInt32LE(this.crc, 0);
    trailer.writeUInt32LE(this.length, 4);
    return trailer;
  }
}
