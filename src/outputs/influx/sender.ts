/** Sends batches, and keeps count of what the server makes of them. */
import type { Clock } from '../../devices/clock.js';
import { InfluxClient } from './client.js';
import { Outage } from './outage.js';
import type { Point } from './points.js';
import type { Fate } from './spool.js';
import type { InfluxTarget } from './target.js';

/** The library formats a batch in one go, 300 points a millisecond, so a large one can delay a slot. */
export const [SMALL_BATCH, LARGEST_BATCH] = [100, 2000];

export class Sender {
  readonly outage: Outage;
  readonly counts = { written: 0, rejected: 0 };
  /** Of the last write that failed or was rejected. */
  reason?: string;
  /** It falls after a failure, since the link may be too slow for more, and then grows again. */
  mostPoints = LARGEST_BATCH;
  private allowedPoints = LARGEST_BATCH;
  private readonly client: InfluxClient;

  constructor(
    target: InfluxTarget,
    clock: Clock,
    spoolFolder: string,
    private readonly notify: (trouble: boolean, what: string) => void,
  ) {
    this.client = new InfluxClient(target, clock);
    this.outage = new Outage(clock, (reason) => {
      if (reason === undefined) notify(false, 'is back');
      else notify(true, `takes no points (${reason}); they wait in ${spoolFolder}`);
    });
  }

  async deliver(points: readonly Point[]): Promise<Fate> {
    const report = this.outage.attempt();
    const verdict = await this.client.write(points);
    if (verdict.kind === 'too-large' && points.length > SMALL_BATCH) {
      this.allowedPoints = Math.max(SMALL_BATCH, Math.floor(points.length / 2));
      this.mostPoints = this.allowedPoints;
      return 'again';
    }
    if (verdict.kind !== 'written') this.reason = verdict.reason;
    if (verdict.kind === 'failed') {
      this.mostPoints = SMALL_BATCH;
      report(verdict);
      // A 500 does not say whether the server or the batch is at fault.
      return verdict.status === 500 ? 'later' : 'again';
    }
    report();
    this.mostPoints = Math.min(2 * this.mostPoints, this.allowedPoints);
    const rejected =
      verdict.kind === 'written' ? 0 : verdict.kind === 'rejected' ? verdict.points : points.length;
    if (verdict.kind !== 'written' && this.counts.rejected === 0)
      this.notify(true, `rejected points, which are not sent again: ${verdict.reason}`);
    this.counts.rejected += rejected;
    this.counts.written += points.length - rejected;
    return 'done';
  }

  close(): void {
    this.client.close();
  }
}
