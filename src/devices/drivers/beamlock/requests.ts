/** Sends no more requests than the device can hold, so that it never builds up a backlog of old commands. */
import { Observable, type Subscriber } from 'rxjs';
import { wireTimeS } from '../../links/open.js';
import { MAX_SEQUENCE } from '../../protocol/frame.js';
import { BYTES_PER_ENERGY } from '../../protocol/replies.js';
import { encodeRequest, type Request } from '../../protocol/requests.js';
import type { Link, Report } from '../driver.js';

/** A request that nobody waits for is taken as lost once the time that the protocol allows has passed. */
const [ANSWER_S, GREETING_ANSWER_S] = [1.05, 0.3];

interface Entry {
  readonly request: Request;
  /** Absent once the asker has given up. */
  asker?: Subscriber<Report>;
  sequence?: number;
  /** Its asker gave up after it was sent. It no longer holds up the next. */
  isGivenUp?: boolean;
  /** A damaged line came in its turn, which was most likely its reply. */
  isSpoilt?: boolean;
}

/** The queue holds one entry for each asker that still waits, and one steering command per chain. */
export class RequestQueue {
  /** How many requests the device takes at once. */
  capacity = 1;
  private waiting: Entry[] = [];
  private unanswered: Entry[] = [];
  /** When the oldest of those came up, as far as is known. */
  private turnS = 0;
  private cancelWake?: () => void;
  private closed = false;

  constructor(private readonly link: Link) {}

  get idle(): boolean {
    return this.unanswered.every(({ isGivenUp }) => isGivenUp) && this.waiting.length === 0;
  }

  ask(request: Request): Observable<Report> {
    return new Observable<Report>((asker) => {
      const entry: Entry = { request, asker };
      this.enqueue(entry);
      this.sendNext();
      return () => this.giveUp(entry);
    });
  }

  /** Takes every line of the link, with its report. Replies keep their order, so one passes over those that were lost. */
  settle(report: Report, line: string): void {
    const [oldest] = this.unanswered;
    if (report.kind === 'garbled' && oldest) oldest.isSpoilt = true;
    const sequence = report.kind === 'garbled' ? NaN : parseInt(line);
    const ended = this.unanswered.splice(
      0,
      this.unanswered.findIndex((each) => each.sequence === sequence) + 1,
    );
    const askers = ended.map(({ asker }) => asker);
    for (const entry of ended) entry.asker = undefined;
    if (ended.length > 0) this.turnS = this.link.clock.nowS();
    this.sendNext();
    if (report.kind !== 'late') askers.at(-1)?.next(report);
    for (const asker of askers) asker?.complete();
  }

  close(): void {
    this.closed = true;
    this.cancelWake?.();
  }

  private enqueue(entry: Entry): void {
    const { request } = entry;
    const outdated = this.waiting.filter(
      (other) =>
        other.request.word === 'STEER' &&
        (request.word === 'PARK' ||
          (request.word === 'STEER' && request.chain === other.request.chain)),
    );
    const place = this.waiting.findIndex((other) => outdated.includes(other));
    this.waiting = this.waiting.filter((other) => !outdated.includes(other));
    this.waiting.splice(place < 0 ? this.waiting.length : place, 0, entry);
    for (const { asker } of outdated) asker?.complete();
  }

  private giveUp(entry: Entry): void {
    if (!entry.asker) return;
    entry.asker = undefined;
    if (entry.sequence !== undefined) {
      entry.isGivenUp = true;
      // Not at once: the recording notes the time-out first.
      this.wakeAt(0);
    } else if (entry.request.word !== 'STEER') {
      // Steering outlives its slot until newer steering replaces it, so a slow station is still steered.
      this.waiting = this.waiting.filter((other) => other !== entry);
    }
  }

  private wakeAt(timeS: number): void {
    this.cancelWake?.();
    if (!this.closed) this.cancelWake = this.link.clock.at(timeS, () => this.sendNext());
  }

  private sendNext(): void {
    const { link, unanswered, capacity } = this;
    const nowS = link.clock.nowS();
    while (nowS >= this.lostS) {
      unanswered.shift();
      this.turnS = nowS;
    }
    // A device that announces no queue holds one more than is waited for.
    const hasRoom = (): boolean =>
      unanswered.length < Math.max(2, capacity) &&
      (capacity > 1 || unanswered.every(({ isGivenUp }) => isGivenUp));
    for (let entry; !this.closed && hasRoom() && (entry = this.waiting.shift());) {
      if (unanswered.push(entry) === 1) this.turnS = nowS;
      entry.sequence = (link.linesSent % MAX_SEQUENCE) + 1;
      link.send(`${encodeRequest(entry.sequence, entry.request)}\n`);
    }
    if (this.lostS < Infinity) this.wakeAt(this.lostS);
  }

  /** When the oldest request is taken as lost. */
  private get lostS(): number {
    const [oldest] = this.unanswered;
    if (!oldest || oldest.asker) return Infinity;
    const { request, isSpoilt } = oldest;
    if (isSpoilt) return 0;
    if (request.word === 'HELLO' || request.word === 'PING') return this.turnS + GREETING_ANSWER_S;
    const beams = request.word === 'LISTEN' ? request.beams.length : 0;
    return this.turnS + ANSWER_S + wireTimeS(BYTES_PER_ENERGY * beams, this.link.baud);
  }
}
