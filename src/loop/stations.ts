import type { Observable } from 'rxjs';
import type { MeasuredReport } from '../devices/drivers/driver.js';
import type { Pointing } from '../core/beams/pointing.js';
import type { Reading } from '../core/observations/observation.js';
import type { Listener, Station, User } from '../site/layout.js';
import type { Steps } from './in-turn.js';
import type { SlotReport } from './result.js';

export interface Lag {
  /** From the slot's time to the end of its measuring. */
  readonly lagS: number;
  /** Whether the deadline ended it. */
  readonly cut: boolean;
}

export type SlotOutcome = Pick<SlotReport, 'truth' | 'timing' | 'links'>;

/**
 * The stations during one slot: real devices, a recording of them, or the bare mock world. A call
 * that fails just completes without emitting.
 */
export interface Bench {
  readonly slot: number;
  readonly timeS: number;
  /** What free-running devices have measured since the last slot. */
  readonly unsolicited: readonly Reading[];

  listen(
    station: Listener,
    user: User,
    beams: readonly number[],
    chains: number,
  ): Observable<MeasuredReport>;
  range(station: Station, user: User): Observable<MeasuredReport>;
  /** Emits once the beam is set. */
  steer(station: Station, user: User, pointing: Pointing): Observable<unknown>;
  pointing(station: Station, user: User): Pointing | undefined;
  online(station: Station): boolean;

  /** Runs the measuring, all at once, until it ends or the deadline comes. */
  measure(work: Observable<unknown>[]): Steps<Lag>;
  /** Runs the steering and then the spare listening, until they end or the next slot is due. */
  settle(steering: Observable<unknown>[], spare: () => Observable<unknown>[]): Steps<SlotOutcome>;
}
