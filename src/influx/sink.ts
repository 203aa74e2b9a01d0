/** Batches points off the control path. What InfluxDB cannot take now waits on disk. */
import { Subject } from 'rxjs';
import { messageOf } from '../errors.js';
import type { Slot } from '../metrics/score.js';
import type { Notice, Sink } from '../outputs/sink.js';
import { InfluxClient } from './client.js';
import { PointMaker, type Point, type RunIdentity } from './points.js';
import { Spool } from './spool.js';
import type { InfluxTarget } from './target.js';

/** The library formats a batch in one go, so a larger one would delay a slot. */
const BATCH_POINTS = 250;
const FLUSH_MS = 250;
const RETRY_MS = 500;
/** In memory: batches that wait for the server, and batches that wait for the disk. */
const MAX_QUEUED = 20;
const MAX_SPOOLING = 400;
/** At the end of a run, the spool is worked off for at most this long. */
const CLOSING_MS = 10_000;

/** The counts are of points. */
export interface InfluxStatus {
  readonly url: string;
  readonly state: 'ok' | 'down';
  readonly written: number;
  readonly waiting: number;
  readonly dropped: number;
  /** In batches that the server refused, though it may have kept part of them. */
  readonly rejected: number;
}

export class InfluxSink implements Sink {
  readonly notices$ = new Subject<Notice>();
  private readonly maker: PointMaker;
  private readonly client: InfluxClient;
  private readonly spool: Spool;
  private readonly timer = setInterval(() => this.flush(), FLUSH_MS).unref();
  private readonly counts = { written: 0, dropped: 0, rejected: 0 };
  private readonly queue: Point[][] = [];
  private readonly spooling = new Set<Promise<void>>();
  private batch: Point[] = [];
  private sending?: Promise<void>;
  private down = false;
  private retryAtMs = 0;
  private stopAtMs = Infinity;

  constructor(
    private readonly target: InfluxTarget,
    identity: RunIdentity,
    spoolFolder: string,
  ) {
    this.maker = new PointMaker(identity);
    this.client = new InfluxClient(target);
    this.spool = new Spool(spoolFolder, target.url);
  }

  status(): InfluxStatus {
    const waiting = this.queue.reduce(
      (sum, { length }) => sum + length,
      this.batch.length + this.spool.points,
    );
    return { url: this.target.url, state: this.down ? 'down' : 'ok', ...this.counts, waiting };
  }

  write(slot: Slot): void {
    this.batch.push(...this.maker.points(slot));
    if (this.batch.length >= BATCH_POINTS) this.flush();
  }

  async ready(): Promise<void> {
    await Promise.all([this.down ? undefined : this.sending, ...this.spooling]);
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    this.stopAtMs = performance.now() + CLOSING_MS;
    this.flush();
    await this.sending;
    await Promise.all(this.spooling);
    // One more try, for a server that has just come back.
    await this.send();
    for (const batch of this.queue.splice(0)) this.keep(batch);
    await Promise.all(this.spooling);
    this.client.close();
  }

  private flush(): void {
    const { batch } = this;
    this.batch = [];
    if (batch.length > 0) {
      if (this.down || this.queue.length >= MAX_QUEUED) this.keep(batch);
      else this.queue.push(batch);
    }
    if (performance.now() < this.retryAtMs) return;
    this.sending ??= this.send().finally(() => (this.sending = undefined));
  }

  /** New points go first, so that a live view catches up at once. */
  private async send(): Promise<void> {
    await new Promise(setImmediate);
    while (performance.now() < this.stopAtMs && (this.queue.length > 0 || this.spool.points > 0)) {
      const [fresh] = this.queue;
      const { points, damaged } = fresh ? { points: fresh, damaged: 0 } : await this.spool.peek();
      if (damaged > 0) this.drop(damaged, 'a spool file is damaged');
      if (points.length > 0 && !(await this.deliver(points))) {
        for (const batch of this.queue.splice(0)) this.keep(batch);
        return;
      }
      if (fresh) this.queue.shift();
      else await this.spool.shift();
    }
  }

  /** Whether the batch is done with. */
  private async deliver(points: Point[]): Promise<boolean> {
    const verdict = await this.client.write(points);
    const wasDown = this.down;
    this.down = verdict.kind === 'failed';
    if (verdict.kind === 'failed') {
      this.retryAtMs = performance.now() + RETRY_MS;
      if (!wasDown)
        this.notify(true, `takes no points (${verdict.reason}); they wait in ${this.spool.folder}`);
      return false;
    }
    if (wasDown) this.notify(false, 'is back');
    if (verdict.kind === 'rejected' && this.counts.rejected === 0)
      this.notify(true, `rejected a batch: ${verdict.reason}`);
    this.counts[verdict.kind] += points.length;
    return true;
  }

  private keep(batch: Point[]): void {
    if (this.spooling.size >= MAX_SPOOLING) return this.drop(batch.length, 'the disk is too slow');
    const saved: Promise<void> = this.spool
      .add(batch)
      .catch((error: unknown) => this.drop(batch.length, messageOf(error)))
      .finally(() => this.spooling.delete(saved));
    this.spooling.add(saved);
  }

  private drop(points: number, reason: string): void {
    if (this.counts.dropped === 0) this.notify(true, `is losing points: ${reason}`);
    this.counts.dropped += points;
  }

  private notify(trouble: boolean, what: string): void {
    this.notices$.next({ trouble, message: `InfluxDB at ${this.target.url} ${what}` });
  }
}
