/** What goes into the pipeline. */
import type { Observable } from 'rxjs';
import type { Pointing } from '../core/beams/pointing.js';
import type { Listener, Station, User } from '../core/layout.js';
import type { Reading } from '../core/observations/observation.js';
import type { Tour } from '../core/observations/one-beam/follower.js';
import type { Outcome } from '../devices/outcome.js';
import type { Truth } from '../devices/truth.js';
import type { Orders } from './command.js';
import type { Steps } from './in-turn.js';
import type { Pairing } from './late.js';
import type { HeldBeam, SlotResult } from './result.js';

export interface Lag {
  /** From the slot's time to the end of its measuring. */
  readonly lagS: number;
  /** Whether the deadline ended it. */
  readonly cut: boolean;
  /** The searches that go on. What they have so far is not this slot's. */
  readonly behind?: readonly Pairing[];
  /** From earlier slots' searches, which have now ended. */
  readonly late?: readonly Reading[];
}

export type Settled = Pick<SlotResult, 'truth' | 'timing' | 'links' | 'world'>;

/** The stations during one slot: real devices, a recording of them, or the bare mock world. */
export interface Stations {
  listen(
    station: Listener,
    user: User,
    beams: readonly number[],
    chains: number,
    /** Only for the recording, in the time that the slot has left. */
    isSpare?: boolean,
  ): Observable<Outcome>;
  range(station: Station, user: User): Observable<Outcome>;
  steer(station: Station, user: User, pointing: Pointing): Observable<Outcome>;
  /** In place of `steer`, after fusion. The slot waits for it only until the next is due. */
  aim?(station: Station, user: User, pointing: Pointing): Observable<unknown>;
  /** How long steering takes to reach it. */
  steeringDelayS?(station: Station): number;
  /** Points it there `afterS` after the slot's time, unless that would delay a measurement. */
  steerLater?(station: Station, user: User, pointing: Pointing, afterS: number): void;
  /** Where it will point once it has done what it was sent. Only for one that takes requests to listen and to range at once. */
  queuedPointing?(station: Station, user: User): Pointing | undefined;
  /** Whether a request takes time, so that a beam that is nearly the best is good enough to range along. */
  readonly isLive?: boolean;
  /** Runs one search. It completes at the slot's deadline at the latest, though the search may go on. */
  search?(station: Station, user: User, work: Observable<unknown>): Observable<unknown>;
  /** Whether a search has outlasted the deadline. No more are planned then. */
  isOverdue?(user: User): boolean;
  /** Has a station with a meter go round these angles, at its own pace, until it is given others. */
  tour?(station: Station, tour: Tour): void;
  pointing(station: Station, user: User): Pointing | undefined;
  held(station: Station, user: User): readonly HeldBeam[] | undefined;
  online(station: Station): boolean;
  /** Runs the measuring, all at once. Its requests time out at the slot's deadline. */
  measure(work: Observable<unknown>[]): Steps<Lag>;
  /** Runs the steering and then the spare listening. Their requests time out when the next slot is due. */
  settle(steering: Observable<unknown>[], spare: () => Observable<unknown>[]): Steps<Settled>;
}

export interface SlotInput {
  readonly slot: number;
  readonly timeS: number;
  /** A table's own spelling of a numeric time. */
  readonly timeText?: string;
  /** What came unasked: from free-running devices, a table, or a lab's own source. */
  readonly readings: readonly Reading[];
  /** For how long this slot's beams will stand. */
  readonly periodS?: number;
  /** The readings are all that there is, so the stations are asked for none. */
  readonly given?: boolean;
  /** Absent where nothing can be asked or steered. */
  readonly stations?: Stations;
  /** Where there are no stations to give it. It passes by the trackers, to the result. */
  readonly truth?: ReadonlyMap<string, Truth>;
  readonly orders: Orders;
}
