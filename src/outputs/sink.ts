import type { Observable } from 'rxjs';
import type { TestbedEvent } from '../loop/report.js';
import type { Slot } from '../metrics/score.js';

/** Somewhere that a run's results go. */
export interface Sink {
  /** Returns at once and never throws: a sink must not hold up or stop the tracking. */
  write(slot: Slot): void;
  /** Resolves when it has room. Replay, which can outrun any sink, waits for this now and then. */
  ready(): Promise<void>;
  /** Delivers what is left, within a bounded time. */
  close(): Promise<void>;
  /** What the operator should hear of: a failure, and the recovery from it. */
  readonly notices$: Observable<Notice>;
}

export type Notice = Pick<TestbedEvent, 'trouble' | 'message'>;
