/**
 * Points queue in memory, off the control path. Two workers empty the queue: one sends to InfluxDB,
 * and the other, when that falls behind, saves to the spool.
 */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Subject } from 'rxjs';
import type { Slot } from '../../analysis/metrics/score.js';
import { messageOf } from '../../core/errors.js';
import { RealClock, type Clock } from '../../devices/clock.js';
import type { Notice } from '../../loop/result.js';
import { InfluxClient } from './client.js';
import { PointMaker, type Point, type RunIdentity } from './points.js';
import { Spool } from './spool.js';
import type { InfluxTarget } from './target.js';

/** The library formats a batch in one go, so a larger one would delay a slot. */
const BATCH_POINTS = 100;
const FLUSH_S = 0.25;
/** A queue that has not emptied for this long goes to disk, where it survives a kill. */
const OVERDUE_S = 1;
const MAX_QUEUED_POINTS = 200_000;
const MAX_BACKOFF_S = 4;
/** At the end of a run, no write starts later than this. */
const CLOSING_S = 10;

/** The counts are of points. */
export interface InfluxStatus {
  readonly url: string;
  readonly state: 'ok' | 'down';
  readonly written: number;
  readonly waiting: number;
  readonly dropped: number;
  /** Refused by the server. Where it does not say how many, the whole batch is counted. */
  readonly rejected: number;
}

export class InfluxSink {
  readonly notices$ = new Subject<Notice>();
  private readonly maker: PointMaker;
  private readonly client: InfluxClient;
  private readonly spool: Spool;
  private readonly counts = { written: 0, dropped: 0, rejected: 0 };
  private readonly queue: Point[] = [];
  private queuedAtS = 0;
  /** Points that a worker has taken from the queue and not finished with. */
  private inHand = 0;
  /** Whether to send a batch that is not full. */
  private flushDue = false;
  private sending?: Promise<void>;
  private saving?: Promise<void>;
  /** Present while the server is down. */
  private retry?: { atS: number; backoffS: number };
  private stopAtS = Infinity;
  private cancelTick?: () => void;

  constructor(
    private readonly target: InfluxTarget,
    identity: RunIdentity,
    spoolFolder: string,
    private readonly clock: Clock = new RealClock(),
  ) {
    this.maker = new PointMaker(identity);
    this.client = new InfluxClient(target, clock);
    this.spool = new Spool(spoolFolder, target.url);
    this.tick();
  }

  status(): InfluxStatus {
    const waiting = this.queue.length + this.inHand + this.spool.points;
    return { url: this.target.url, state: this.retry ? 'down' : 'ok', ...this.counts, waiting };
  }

  /** Returns at once and never throws, so it cannot hold up or stop the tracking. */
  write(slot: Slot): void {
    const points = this.maker.points(slot);
    if (this.queue.length + points.length > MAX_QUEUED_POINTS)
      return this.drop(points.length, 'neither it nor the disk keeps up');
    if (this.queue.length === 0) this.queuedAtS = this.clock.nowS();
    this.queue.push(...points);
    if (this.queue.length >= BATCH_POINTS) void (this.retry ? this.save() : this.send());
  }

  /** Replay, which can outrun any server, waits for this now and then. */
  async ready(): Promise<void> {
    if (!this.retry) await this.sending;
    await this.saving;
  }

  /** Tries the server even if it was down, since it may have just come back. */
  async close(): Promise<void> {
    this.stopAtS = this.clock.nowS() + CLOSING_S;
    await this.spool.opened;
    do {
      this.flushDue = true;
      await this.send();
      await this.saving;
    } while (!this.retry && this.status().waiting > 0 && this.clock.nowS() < this.stopAtS);
    this.cancelTick?.();
    await this.sending;
    while (this.queue.length > 0 || this.saving) await this.save();
    this.client.close();
    const { points, folder } = this.spool;
    if (points > 0)
      this.notify(true, `lacks ${points} points; the next run sends them from ${folder}`);
  }

  private tick(): void {
    const nowS = this.clock.nowS();
    this.flushDue = true;
    if (this.queue.length > 0 && nowS - this.queuedAtS >= OVERDUE_S) void this.save();
    if (!this.retry || nowS >= this.retry.atS) void this.send();
    this.cancelTick = this.clock.at(nowS + FLUSH_S, () => this.tick());
  }

  private send(): Promise<void> {
    return (this.sending ??= this.sendAll().finally(() => (this.sending = undefined)));
  }

  private save(): Promise<void> {
    return (this.saving ??= this.saveAll().finally(() => (this.saving = undefined)));
  }

  /** New points go first, so that a live view catches up at once. */
  private async sendAll(): Promise<void> {
    await nextTurn();
    while (this.clock.nowS() < this.stopAtS) {
      if (this.queue.length >= (this.flushDue ? 1 : BATCH_POINTS)) await this.sendQueued();
      else if (this.spool.points === 0) return;
      else await this.spool.offer(this.deliver.bind(this), this.drop.bind(this));
      if (this.retry) return;
    }
  }

  private async sendQueued(): Promise<void> {
    const points = this.take();
    if (this.queue.length === 0) this.flushDue = false;
    const done = await this.deliver(points);
    this.inHand -= points.length;
    if (done) return;
    this.queue.unshift(...points);
    this.queuedAtS = -Infinity;
    void this.save();
  }

  /** One file at a time: serial reads share Node's few file threads. */
  private async saveAll(): Promise<void> {
    await nextTurn();
    while (this.queue.length > 0) {
      const points = this.take();
      await this.spool
        .add(points)
        .catch((error: unknown) => this.drop(points.length, messageOf(error)));
      this.inHand -= points.length;
      // A full spool refuses without any I/O, so nothing else would let a slot in.
      await nextTurn();
      // Going on would chase single slots into files of their own.
      if (points.length < BATCH_POINTS && this.queue.length < BATCH_POINTS) return;
    }
  }

  private take(): Point[] {
    const points = this.queue.splice(0, BATCH_POINTS);
    this.inHand += points.length;
    return points;
  }

  /** Whether the batch is done with. */
  private async deliver(points: Point[]): Promise<boolean> {
    const verdict = await this.client.write(points);
    const { retry } = this;
    if (verdict.kind === 'failed') {
      const backoffS = retry ? Math.min(2 * retry.backoffS, MAX_BACKOFF_S) : FLUSH_S;
      this.retry = { atS: this.clock.nowS() + backoffS, backoffS };
      if (!retry)
        this.notify(true, `takes no points (${verdict.reason}); they wait in ${this.spool.folder}`);
      return false;
    }
    this.retry = undefined;
    if (retry) this.notify(false, 'is back');
    const rejected = verdict.kind === 'rejected' ? verdict.points : 0;
    if (verdict.kind === 'rejected' && this.counts.rejected === 0)
      this.notify(true, `rejected points: ${verdict.reason}`);
    this.counts.rejected += rejected;
    this.counts.written += points.length - rejected;
    return true;
  }

  private drop(points: number, reason: string): void {
    if (this.counts.dropped === 0) this.notify(true, `is losing points: ${reason}`);
    this.counts.dropped += points;
  }

  private notify(trouble: boolean, what: string): void {
    this.notices$.next({ trouble, message: `InfluxDB at ${this.target.url} ${what}` });
  }
}
