/** Sends one request at a time, so that a slow device never builds up a backlog of old commands. */
import { Observable, type Subscriber } from 'rxjs';
import { MAX_SEQUENCE } from '../../protocol/frame.js';
import { encodeRequest, type Request } from '../../protocol/requests.js';
import type { Link, Report } from '../driver.js';

/** The longest that a request which nobody waits for keeps the line. */
const HOLD_S = 0.5;

interface Entry {
  request: Request;
  /** Absent once the asker has given up. */
  asker?: Subscriber<Report>;
}

/** The queue holds one entry for each asker that still waits, and one steering command per chain. */
export class RequestQueue {
  private waiting: Entry[] = [];
  private inFlight?: Entry;
  private sentS = 0;
  private unanswered = 0;
  private cancelRelease?: () => void;
  private closed = false;

  constructor(private readonly link: Link) {}

  get idle(): boolean {
    return !this.inFlight;
  }

  ask(request: Request): Observable<Report> {
    return new Observable<Report>((asker) => {
      const entry: Entry = { request, asker };
      this.enqueue(entry);
      this.sendNext();
      return () => this.giveUp(entry);
    });
  }

  /** Takes every report of the link. */
  settle(report: Report): void {
    if (report.kind === 'garbled' || report.kind === 'late' || report.kind === 'rebooted') return;
    const asker = this.inFlight?.asker;
    this.unanswered = 0;
    this.release();
    asker?.next(report);
    asker?.complete();
  }

  close(): void {
    this.closed = true;
    this.cancelRelease?.();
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
    entry.asker = undefined;
    if (entry === this.inFlight) {
      // One miss is most likely a lost line. Two in a row mean a slow device, which gets its time.
      this.releaseAt(this.unanswered++ === 0 ? 0 : this.sentS + HOLD_S);
    } else if (entry.request.word !== 'STEER') {
      // Steering outlives its slot until newer steering replaces it, so a slow station is still steered.
      this.waiting = this.waiting.filter((other) => other !== entry);
    }
  }

  private releaseAt(timeS: number): void {
    if (!this.closed) this.cancelRelease = this.link.clock.at(timeS, () => this.release());
  }

  private release(): void {
    this.cancelRelease?.();
    this.cancelRelease = undefined;
    this.inFlight = undefined;
    this.sendNext();
  }

  private sendNext(): void {
    if (this.inFlight || this.closed) return;
    this.inFlight = this.waiting.shift();
    if (!this.inFlight) return;
    this.sentS = this.link.clock.nowS();
    if (!this.inFlight.asker) this.releaseAt(this.sentS + HOLD_S);
    const sequence = (this.link.linesSent % MAX_SEQUENCE) + 1;
    this.link.send(`${encodeRequest(sequence, this.inFlight.request)}\n`);
  }
}
