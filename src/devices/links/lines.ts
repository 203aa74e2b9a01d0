import { ReadlineParser } from '@serialport/parser-readline';
import { MAX_REPLY_BYTES } from '../protocol/frame.js';

const LF = 0x0a;
/** Leaves room for a CR. */
const MAX_LINE_BYTES = MAX_REPLY_BYTES + 1;

/** Cuts the bytes of one connection into trimmed lines. A half line dies with its splitter. */
export class LineSplitter {
  private parser = newParser();
  private lineBytes = 0;

  constructor(
    private readonly onLine: (line: string) => void,
    private readonly onOverlong: () => void,
  ) {}

  /** The parser would buffer without limit, so it is fed one line at a time, and only short ones. */
  write(chunk: Buffer): void {
    for (let start = 0; start < chunk.length;) {
      const lineEnd = chunk.indexOf(LF, start);
      const end = lineEnd < 0 ? chunk.length : lineEnd;
      const wasOverlong = this.lineBytes > MAX_LINE_BYTES;
      this.lineBytes += end - start;
      if (this.lineBytes <= MAX_LINE_BYTES) {
        this.parse(chunk.subarray(start, end + 1));
      } else if (!wasOverlong) {
        this.parser = newParser();
        this.onOverlong();
      }
      if (lineEnd >= 0) this.lineBytes = 0;
      start = end + 1;
    }
  }

  private parse(bytes: Buffer): void {
    this.parser.write(bytes);
    const line = (this.parser.read() as string | null)?.trim();
    if (line) this.onLine(line);
  }
}

/** A one-byte encoding keeps a broken character from spilling into the next line. */
function newParser(): ReadlineParser {
  return new ReadlineParser({ encoding: 'latin1', readableObjectMode: true });
}
