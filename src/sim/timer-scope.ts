import type { Clock } from '../devices/clock.js';

/** A view of a clock whose timers can all be cancelled together. */
export class TimerScope implements Clock {
  private readonly pending = new Set<() => void>();

  constructor(private readonly clock: Clock) {}

  nowS(): number {
    return this.clock.nowS();
  }

  at(timeS: number, callback: () => void): () => void {
    const cancelTimer = this.clock.at(timeS, () => {
      this.pending.delete(cancel);
      callback();
    });
    const cancel = (): void => {
      this.pending.delete(cancel);
      cancelTimer();
    };
    this.pending.add(cancel);
    return cancel;
  }

  cancelAll(): void {
    for (const cancel of this.pending) cancel();
  }
}
