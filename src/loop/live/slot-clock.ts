import { Observable } from 'rxjs';
import { microseconds, type Clock } from '../../devices/clock.js';

export interface Tick {
  readonly slot: number;
  /** When it was due, on the clock. */
  readonly dueS: number;
  /** Slots skipped just before it. */
  readonly missed: number;
}

/** A slot's measurements are stamped with its due time, so it may not start much later than that. */
const LATEST_START = 0.5;

/** Slot n is due n periods after slot 0, whatever happened between, so the clock cannot drift. */
export class SlotClock {
  /** When slot 0 was due. */
  originS?: number;
  private next = 0;

  constructor(
    readonly clock: Clock,
    readonly rateHz: number,
  ) {}

  /** Seconds since slot 0. */
  get timeS(): number {
    return this.originS === undefined ? 0 : microseconds(this.clock.nowS() - this.originS);
  }

  /** Emits the next slot that can still start in time. Those that cannot are counted, never queued. */
  readonly tick$ = new Observable<Tick>((subscriber) => {
    const originS = (this.originS ??= this.clock.nowS());
    const dueS = (slot: number): number => originS + slot / this.rateHz;
    let cancel = (): void => undefined;
    const wake = (): void => {
      const nowS = this.clock.nowS();
      const slot = this.startable(nowS - originS);
      if (nowS < dueS(slot)) {
        cancel = this.clock.at(dueS(slot), wake);
        return;
      }
      const missed = slot - this.next;
      this.next = slot + 1;
      subscriber.next({ slot, dueS: microseconds(dueS(slot)), missed });
      subscriber.complete();
    };
    // Never at once: a slot that ends synchronously must not starve the event loop.
    cancel = this.clock.at(dueS(this.next), wake);
    return () => cancel();
  });

  /** When the next slot that can still start is due, which may be just past. */
  get startableDueS(): number {
    return (this.originS ?? 0) + this.startable(this.timeS) / this.rateHz;
  }

  /** When the first slot after now is due. */
  get nextDueS(): number {
    return (
      (this.originS ?? 0) + Math.max(this.next, Math.ceil(this.timeS * this.rateHz)) / this.rateHz
    );
  }

  private startable(timeS: number): number {
    return Math.max(this.next, Math.ceil(timeS * this.rateHz - LATEST_START));
  }
}
