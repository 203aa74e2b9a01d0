/** One slot on live devices, with its deadlines. */
import { EMPTY, filter, merge, Observable, Subscription, takeUntil } from 'rxjs';
import type { Controls, MeasuredReport, Report } from '../../devices/drivers/driver.js';
import { baudOf, type Port } from '../../devices/port.js';
import { wireTimeS } from '../../devices/links/open.js';
import type { Pointing } from '../../core/beams/pointing.js';
import type { Reading, Truth } from '../../core/observations/observation.js';
import type { Role } from '../../site/devices.js';
import type { Listener, Station, User } from '../../site/layout.js';
import { after, microseconds } from '../../devices/clock.js';
import type { Bench, Lag, SlotOutcome } from '../stations.js';
import type { Board } from '../device-state.js';
import type { Command } from '../command.js';
import { inTurn, type Steps } from '../in-turn.js';
import type { SlotClock, Tick } from './slot-clock.js';

/** The share of a slot that measuring may take; the rest is for steering. */
export const MEASURING_SHARE = 0.8;
/** An energy such as `-101.25,`. */
const BYTES_PER_ENERGY = 8;

/** What the loop adds to a recording, between the lines. */
export type Marker = { readonly t: number } & (
  | { readonly slot: number; readonly due: number; readonly missed: number }
  | { readonly fuse: number; readonly cut: boolean }
  | { readonly command: Command; readonly time_s: number }
);

/** What lasts from slot to slot. */
export interface Rig {
  readonly slotClock: SlotClock;
  readonly board: Board;
  readonly users: readonly User[];
  portOf(role: Role, station?: Station): Port | undefined;
  mark(marker: Marker): void;
}

const measured = filter((report: Report): report is MeasuredReport => report.kind === 'measured');
const steered = filter(({ kind }: Report) => kind === 'steered');

export class LiveBench implements Bench {
  readonly slot: number;
  readonly timeS: number;
  readonly unsolicited: readonly Reading[];
  private readonly startS: number;
  private readonly budgetS: number;
  private readonly truth = new Map<string, Truth>();
  private truthRequests = Subscription.EMPTY;
  /** When each port can have delivered the sweeps that it was asked for. */
  private readonly sweptS = new Map<Port, number>();
  private deadlineS: number;
  private cut = false;
  private latencyS?: number;

  constructor(
    private readonly rig: Rig,
    private readonly tick: Tick,
  ) {
    const { rateHz } = rig.slotClock;
    this.slot = tick.slot;
    this.timeS = tick.slot / rateHz;
    this.startS = this.nowS;
    this.budgetS = MEASURING_SHARE / rateHz;
    this.deadlineS = this.startS + this.budgetS;
    rig.mark({ t: this.startS, slot: tick.slot, due: tick.dueS, missed: tick.missed });
    this.unsolicited = rig.board.takeReadings(tick, this.timeS);
  }

  listen(
    station: Listener,
    user: User,
    beams: readonly number[],
    chains: number,
  ): Observable<MeasuredReport> {
    const port = this.rig.portOf('array', station);
    // A sweep may not fit in a slot at this baud rate. Better to overrun than never to acquire.
    if (port?.health.up && beams.length > station.array.beams / 2) {
      const replyS = wireTimeS(BYTES_PER_ENERGY * beams.length, baudOf(port.device, port.driver));
      const sweptS = Math.max(this.nowS, this.sweptS.get(port) ?? 0) + replyS;
      this.sweptS.set(port, sweptS);
      this.deadlineS = Math.max(this.deadlineS, sweptS + this.budgetS / 2);
    }
    return this.ask('array', station, (controls) => controls.listen?.(user, beams, chains)).pipe(
      measured,
    );
  }

  range(station: Station, user: User): Observable<MeasuredReport> {
    return this.ask('radio', station, (controls) => controls.range?.(user)).pipe(measured);
  }

  steer(station: Station, user: User, pointing: Pointing): Observable<unknown> {
    return this.ask('array', station, (controls) => controls.steer?.(user, pointing)).pipe(steered);
  }

  pointing(station: Station, user: User): Pointing | undefined {
    return this.rig.board.pointing(station, user);
  }

  online(station: Station): boolean {
    return this.rig.board.online(station);
  }

  *measure(work: Observable<unknown>[]): Steps<Lag> {
    yield inTurn(this.measuring(work)).pipe(takeUntil(this.deadline()));
    const t = this.nowS;
    this.rig.mark({ t, fuse: this.slot, cut: this.cut });
    return { lagS: t - this.tick.dueS, cut: this.cut };
  }

  *settle(steering: Observable<unknown>[], spare: () => Observable<unknown>[]): Steps<SlotOutcome> {
    const { slotClock, board } = this.rig;
    const nextSlot$ = after(slotClock.clock, slotClock.nextDueS - slotClock.clock.nowS());
    yield inTurn(this.settling(steering, spare)).pipe(takeUntil(nextSlot$));
    this.truthRequests.unsubscribe();
    const { missed, dueS } = this.tick;
    const timing = { missed, cut: this.cut, jitterS: this.startS - dueS, latencyS: this.latencyS };
    return { truth: this.truth, timing, links: board.links() };
  }

  /** Truth is asked for after the stations, and the tracker does not wait for it. */
  private *measuring(work: Observable<unknown>[]): Steps {
    const askForTruth$ = new Observable((subscriber) => {
      const requests = this.rig.users.map((user) =>
        this.ask('truth', undefined, (controls) => controls.locate?.(user)),
      );
      this.truthRequests = merge(...requests).subscribe((report) => {
        if (report.kind === 'truth') this.truth.set(report.ue, report.truth);
      });
      subscriber.complete();
    });
    yield [...work, askForTruth$];
  }

  private *settling(steering: Observable<unknown>[], spare: () => Observable<unknown>[]): Steps {
    yield steering;
    this.latencyS = this.nowS - this.startS;
    const truthIsIn$ = new Observable((subscriber) =>
      this.truthRequests.add(() => subscriber.complete()),
    );
    yield [...spare(), truthIsIn$];
  }

  private deadline(): Observable<void> {
    const { clock } = this.rig.slotClock;
    return new Observable((subscriber) => {
      const check = (): void => {
        this.cut = clock.nowS() >= this.deadlineS;
        if (this.cut) subscriber.next();
        else subscriber.add(clock.at(this.deadlineS, check));
      };
      return clock.at(this.deadlineS, check);
    });
  }

  private ask(
    role: Role,
    station: Station | undefined,
    call: (controls: Controls) => Observable<Report> | undefined,
  ): Observable<Report> {
    return this.rig.portOf(role, station)?.ask(call) ?? EMPTY;
  }

  private get nowS(): number {
    return microseconds(this.rig.slotClock.clock.nowS());
  }
}
