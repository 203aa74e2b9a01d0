/** A bare conversation with a device, one line at a time, with none of a driver's forgiveness. */
import { firstValueFrom, Subject, takeUntil, type Subscription } from 'rxjs';
import { entryOf } from '../../core/maths/collections.js';
import { Histogram } from '../../core/maths/statistics.js';
import { after, RealClock } from '../clock.js';
import { LineSplitter } from '../links/lines.js';
import type { Connection, Transport } from '../links/transport.js';
import { decodeFrame, encodeFrame, MAX_REPLY_BYTES, type Sequence } from '../protocol/frame.js';
import { decodeReply, type Reply } from '../protocol/replies.js';

export const REPLY_TIMEOUT_S = 1;
/** A reply counts as still arriving at this rate, which is half of 1200 baud. */
const [ARRIVING_BYTES, ARRIVING_S] = [15, 0.25];
const MAX_UNREAD_LINES = 100;
/** Low, so that a device which mishandles high numbers fails only the rule about them. */
const LAST_SEQUENCE = 99;

/** A device's breach of a rule. */
export class Breach extends Error {}

export function demand(holds: boolean, complaint: string): asserts holds {
  if (!holds) throw new Breach(complaint);
}

/** With its spaces and line ends, since some rules are about those. */
export function shown(text: string): string {
  return text.length > 60
    ? `${JSON.stringify(text.trim().slice(0, 60))} (${text.length} bytes in all)`
    : JSON.stringify(text);
}

export class Session {
  /** In milliseconds, by request word. */
  readonly latencies = new Map<string, Histogram>();
  /** Whether any line was readable, which rules out a wrong baud rate. */
  heardText = false;
  private readonly clock = new RealClock();
  private readonly arrived$ = new Subject<void>();
  private readonly unread: string[] = [];
  private subscription?: Subscription;
  private connection?: Connection;
  private sequence = 0;
  private bytesHeard = 0;

  open(transport: Transport): Promise<void> {
    const take = (line: string): void => {
      if (this.unread.length < MAX_UNREAD_LINES) this.unread.push(line);
      this.arrived$.next();
    };
    const splitter = new LineSplitter(
      (line) => {
        this.heardText ||= /^[ -~]{6,}$/.test(line);
        take(line);
      },
      () => take('(a line over the limit)'),
    );
    return new Promise((resolve, reject) => {
      this.subscription = transport.subscribe({
        next: (connection) => {
          this.connection = connection;
          connection.data$.subscribe((chunk) => {
            this.bytesHeard += chunk.length;
            splitter.write(chunk);
          });
          resolve();
        },
        error: (error: Error) => {
          reject(error);
          this.arrived$.error(error);
        },
      });
    });
  }

  close(): void {
    this.subscription?.unsubscribe();
  }

  write(text: string): void {
    this.connection?.write(text);
  }

  async line(timeoutS = REPLY_TIMEOUT_S): Promise<string | undefined> {
    if (this.unread.length === 0) {
      await firstValueFrom(this.arrived$.pipe(takeUntil(after(this.clock, timeoutS))), {
        defaultValue: null,
      });
    }
    return this.unread.shift();
  }

  /** A reply's own time on the wire does not count against the device. */
  private async replyLine(): Promise<string | undefined> {
    const start = this.bytesHeard;
    let line = await this.line();
    for (let heard = start; line === undefined;) {
      if (this.bytesHeard - heard < ARRIVING_BYTES || this.bytesHeard - start > MAX_REPLY_BYTES)
        break;
      heard = this.bytesHeard;
      line = await this.line(ARRIVING_S);
    }
    return line;
  }

  /** Discards lines until the device falls quiet. */
  async drain(quietS = 0.1): Promise<void> {
    for (let lines = 0; lines < MAX_UNREAD_LINES && (await this.line(quietS)) !== undefined;)
      lines++;
  }

  /** The next protocol line, which must carry this sequence. A banner or log line is passed over. */
  async reply(sequence: Sequence, sent: string): Promise<Reply> {
    let other = '';
    for (
      let lines = 0, line;
      lines < MAX_UNREAD_LINES && (line = await this.replyLine()) !== undefined;
      lines++
    ) {
      const decoded = decodeReply(line);
      other = `; it sent ${shown(line)}, which ${decodeFrame(line) ? 'is no reply of the protocol' : 'lacks a sequence or a right checksum'}`;
      if (!decoded) continue;
      demand(
        decoded.sequence === sequence,
        `${sent} got ${shown(line)}, whose sequence is not ${sequence}`,
      );
      return decoded.reply;
    }
    throw new Breach(`no reply to ${sent} in ${REPLY_TIMEOUT_S} s${other}`);
  }

  nextSequence(): number {
    this.sequence = (this.sequence % LAST_SEQUENCE) + 1;
    return this.sequence;
  }

  /** Sends a well-framed request. The reply must be one of `words`, or the error so named. */
  async ask(body: string, ...words: string[]): Promise<Reply> {
    const sequence = this.nextSequence();
    const sentS = this.clock.nowS();
    const reply = await this.send(`${encodeFrame(sequence, body)}\n`, sequence, ...words);
    if (reply.word !== 'ERR') {
      entryOf(this.latencies, body.split(' ')[0] ?? '', () => new Histogram()).add(
        1000 * (this.clock.nowS() - sentS),
      );
    }
    return reply;
  }

  send(text: string, sequence: Sequence, ...words: string[]): Promise<Reply> {
    this.write(text);
    return this.expect(sequence, shown(text), words);
  }

  /** The next reply, which must be one of `words`. `sent` names its request in a complaint. */
  async expect(sequence: Sequence, sent: string, words: readonly string[]): Promise<Reply> {
    const reply = await this.reply(sequence, sent);
    const word = reply.word === 'ERR' ? reply.code : reply.word;
    const why = reply.word === 'ERR' && reply.text ? ` (${shown(reply.text)})` : '';
    demand(words.includes(word), `${sent} got ${word}${why}, not ${words.join(' or ')}`);
    return reply;
  }
}
