import { defer, finalize, type Observable } from 'rxjs';
import type { Clock } from './clock.js';

/** A time by which any number of requests must end. They share one timer, and it can be moved. */
export class Deadline {
  passed = false;
  private readonly waiting = new Set<() => void>();
  private cancelTimer?: () => void;

  constructor(private readonly clock: Clock) {}

  /** Runs `work` under a deadline that falls `delayS` after subscription. */
  static within<T>(
    clock: Clock,
    delayS: number,
    work: (deadline: Deadline) => Observable<T>,
  ): Observable<T> {
    return defer(() => {
      const deadline = new Deadline(clock);
      deadline.set(clock.nowS() + delayS);
      return work(deadline).pipe(finalize(() => deadline.cancel()));
    });
  }

  set(timeS: number): void {
    this.cancel();
    this.cancelTimer = this.clock.at(timeS, () => this.pass());
  }

  pass(): void {
    this.passed = true;
    for (const expire of this.waiting) expire();
  }

  cancel(): void {
    this.cancelTimer?.();
  }

  /** Returns a way to stop waiting. */
  whenPassed(expire: () => void): () => void {
    this.waiting.add(expire);
    return () => this.waiting.delete(expire);
  }
}
