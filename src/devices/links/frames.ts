import { MAX_REPLY_BYTES } from '../protocol/frame.js';

/** How a device's bytes are cut into replies, where they are not lines. */
export interface Framing {
  /** The length of the first whole reply in what has come so far, or 0. Each character is one byte. */
  length(pending: string): number;
  /** Replies are then not trimmed, and a request ends any half reply, so that one lost byte spoils only one. */
  readonly binary?: boolean;
}

/** Replies end with the first match, which may be a line end or a prompt that has none. */
export function endingIn(end: RegExp): Framing {
  return {
    length(pending) {
      const match = end.exec(pending);
      return match ? match.index + match[0].length : 0;
    },
  };
}

export class FrameSplitter {
  private pending = '';

  constructor(
    private readonly framing: Framing,
    private readonly onFrame: (frame: string) => void,
    private readonly onOverlong: () => void,
  ) {}

  write(chunk: Buffer): void {
    this.pending += chunk.toString('latin1');
    for (let length; this.pending && (length = this.framing.length(this.pending)) >= 1;)
      this.emit(length);
    if (this.pending.length <= MAX_REPLY_BYTES) return;
    this.pending = '';
    this.onOverlong();
  }

  /** Call it before each request. */
  beforeRequest(): void {
    if (this.framing.binary && this.pending) this.emit(this.pending.length);
  }

  private emit(length: number): void {
    const bytes = this.pending.slice(0, length);
    this.pending = this.pending.slice(length);
    const frame = this.framing.binary ? bytes : bytes.trim();
    if (frame.length > MAX_REPLY_BYTES) this.onOverlong();
    else if (frame) this.onFrame(frame);
  }
}
