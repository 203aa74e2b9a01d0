import { Observable } from 'rxjs';

/** Seconds from an arbitrary start. All timing goes through a clock, so tests can supply their own. */
export interface Clock {
  nowS(): number;
  /** Calls back once, never before `timeS` and never synchronously. Returns a way to cancel. */
  at(timeS: number, callback: () => void): () => void;
}

/** Emits once, `delayS` after subscription. */
export function after(clock: Clock, delayS: number): Observable<void> {
  return new Observable((subscriber) =>
    clock.at(clock.nowS() + delayS, () => {
      subscriber.next();
      subscriber.complete();
    }),
  );
}

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** The monotonic system clock, from the moment of construction. */
export class RealClock implements Clock {
  private readonly originMs = performance.now();

  nowS(): number {
    return (performance.now() - this.originMs) / 1000;
  }

  at(timeS: number, callback: () => void): () => void {
    let timeout: NodeJS.Timeout | undefined;
    let immediate: NodeJS.Immediate | undefined;
    // Node's timers count whole milliseconds and may fire early; the last fraction is polled.
    const wait = (): void => {
      const leftMs = (timeS - this.nowS()) * 1000;
      if (leftMs >= 1) timeout = setTimeout(check, Math.min(leftMs, LONGEST_TIMER_MS));
      else immediate = setImmediate(check);
    };
    const check = (): void => (this.nowS() >= timeS ? callback() : wait());
    wait();
    return () => {
      clearTimeout(timeout);
      clearImmediate(immediate);
    };
  }
}

/** Recordings hold times to the microsecond, so a live run must use the same rounded values. */
export function microseconds(timeS: number): number {
  return Math.round(timeS * 1e6) / 1e6;
}
