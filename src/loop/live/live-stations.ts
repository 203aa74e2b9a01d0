/** One slot on live devices, with its deadlines. */
import {
  bufferCount,
  concatMap,
  EMPTY,
  finalize,
  from,
  merge,
  Observable,
  Subscription,
  takeWhile,
  tap,
} from 'rxjs';
import type { Pointing } from '../../core/beams/pointing.js';
import type { Layout, Listener, Station, User } from '../../core/layout.js';
import type { Tour } from '../../core/observations/one-beam/follower.js';
import { after, microseconds } from '../../devices/clock.js';
import { Deadline } from '../../devices/deadline.js';
import { wireTimeS } from '../../devices/links/open.js';
import type { Outcome } from '../../devices/outcome.js';
import { baudOf, type Port } from '../../devices/port.js';
import { BYTES_PER_ENERGY } from '../../devices/protocol/replies.js';
import type { Truth } from '../../devices/truth.js';
import type { Role } from '../../site/devices.js';
import type { DeviceState, Interlude } from '../device-state.js';
import { inTurn, type Steps } from '../in-turn.js';
import { hasPair, type Pairing } from '../late.js';
import type { Marker } from '../marker.js';
import type { HeldBeam } from '../result.js';
import type { Lag, Settled, Stations } from '../stations.js';
import type { SlotClock, Tick } from './slot-clock.js';
import { Errand, StationLine } from './station-line.js';
import { Tourer } from './tourer.js';
import type { Allowance } from './allowance.js';

/** One user's sweep goes in parts that take about this long on the wire, so that others get their turn. */
const [SHARED_S, SHARED_BEAMS] = [0.01, 16];

/** A prediction further ahead than this is no better than none. */
const MOST_LEAD_S = 0.1;

/** What a slot needs of the loop that runs it. */
export interface SlotContext {
  readonly slotClock: SlotClock;
  readonly deviceState: DeviceState;
  readonly allowance: Allowance;
  readonly layout: Layout;
  portOf(role: Role, station?: Station): Port | undefined;
  mark(marker: Marker): void;
  readonly tourers: ReadonlyMap<Station, Tourer>;
  lineOf(station: Station): StationLine;
  /** The searches that no slot has fused yet. Absent for a tracker that takes no late readings. */
  readonly searches?: Set<Errand & { readonly pair: Pairing }>;
  /** Holds the timers of steering between slots. */
  readonly later: Subscription;
}

export class LiveStations implements Stations {
  readonly isLive = true;
  private readonly startS: number;
  private readonly budgetS: number;
  private readonly measuringEnd: Deadline;
  private readonly slotEnd: Deadline;
  /** Whichever of the two holds for a request made now. */
  private deadline: Deadline;
  private measuringEndS: number;
  /** When each port can have delivered the sweeps that it was asked for. */
  private readonly sweptS = new Map<Port, number>();
  private readonly truth = new Map<string, Truth>();
  private truthRequests = Subscription.EMPTY;
  private latencyS?: number;
  private unfinished = false;
  /** How many searches are under way, and how many began together with those. Only where none may outlast the slot. */
  private readonly round = { open: 0, begun: 0 };

  constructor(
    private readonly loop: SlotContext,
    private readonly tick: Tick,
    private readonly interlude: Interlude,
  ) {
    const { clock } = loop.slotClock;
    this.startS = this.nowS;
    this.budgetS = loop.allowance.seconds;
    this.measuringEndS = this.startS + this.budgetS;
    this.deadline = this.measuringEnd = new Deadline(clock);
    this.slotEnd = new Deadline(clock);
    loop.mark({ t: this.startS, slot: tick.slot, due: tick.dueS, missed: tick.missed });
  }

  listen(
    station: Listener,
    user: User,
    beams: readonly number[],
    chains: number,
    isSpare = false,
  ): Observable<Outcome> {
    const line = this.loop.lineOf(station);
    const port = line.ports.array;
    if (!this.loop.searches && port?.health.up && beams.length > station.array.beams / 2)
      this.allowForSweep(port, beams.length);
    const ask = (part: readonly number[]): Observable<Outcome> =>
      line.ask(
        'array',
        (controls) => controls.listen?.(user, part, chains),
        isSpare ? this.slotEnd : this.deadlineOf(line),
        BYTES_PER_ENERGY * part.length,
      );
    if (
      !port ||
      !this.loop.searches ||
      this.loop.layout.users.length === 1 ||
      beams.length <= SHARED_BEAMS
    )
      return ask(beams);

    const unitS = wireTimeS(BYTES_PER_ENERGY * SHARED_BEAMS, baudOf(port.device, port.driver));
    return from(beams).pipe(
      bufferCount(SHARED_BEAMS * Math.ceil(SHARED_S / unitS)),
      concatMap(ask),
      takeWhile(({ status }) => status === 'answered', true),
    );
  }

  range(station: Station, user: User): Observable<Outcome> {
    const line = this.loop.lineOf(station);
    return line
      .ask('radio', (controls) => controls.range?.(user), this.deadlineOf(line))
      .pipe(
        tap(({ reports: [report] }) => {
          if (report?.kind === 'measured' && (report.timestamps ?? report.rangeM) === undefined)
            line.doubt(user);
        }),
      );
  }

  steer(station: Station, user: User, pointing: Pointing): Observable<Outcome> {
    const line = this.loop.lineOf(station);
    return line.steer(user, pointing, this.deadlineOf(line));
  }

  aim(station: Station, user: User, pointing: Pointing): Observable<unknown> {
    const [line, request$] = [this.loop.lineOf(station), this.steer(station, user, pointing)];
    return this.loop.searches
      ? line.start(request$).until(this.slotEnd, () => line.watch())
      : request$;
  }

  /** Half an exchange, since nothing tells which way the time is lost. Settling is counted apart. */
  steeringDelayS(station: Station): number {
    const { usualS = 0 } = this.loop.lineOf(station).ports.array?.pace ?? {};
    return station.array?.settleS ? 0 : Math.min(MOST_LEAD_S, usualS / 2);
  }

  steerLater(station: Station, user: User, pointing: Pointing, afterS: number): void {
    const { slotClock, later } = this.loop;
    const line = this.loop.lineOf(station);
    const [port, atS, nextS] = [line.ports.array, this.tick.dueS + afterS, slotClock.nextDueS];
    later.add(
      after(slotClock.clock, atS - this.nowS).subscribe(() => {
        const queuesFreely = port?.state$.value.controls?.queues && !station.array?.settleS;
        const busyS = queuesFreely ? 0 : (port?.pace.usualS ?? 0);
        if (!line.isIdle || this.nowS + busyS >= nextS) return;
        line.start(line.steer(user, pointing, line.patience));
        line.watch();
      }),
    );
  }

  queuedPointing(station: Station, user: User): Pointing | undefined {
    const { ports, told } = this.loop.lineOf(station);
    const queues = ports.array === ports.radio && ports.array?.state$.value.controls?.queues;
    return queues ? (told.get(user.id) ?? this.pointing(station, user)) : undefined;
  }

  search(station: Station, user: User, work$: Observable<unknown>): Observable<unknown> {
    const { searches, deviceState } = this.loop;
    if (!searches) return this.counted(work$);
    if (hasPair(deviceState.late.behind, station.id, user.id)) return EMPTY;
    const line = this.loop.lineOf(station);
    const errand = Object.assign(line.start(work$), { pair: [station.id, user.id] as const });
    searches.add(errand);
    return errand.until(this.measuringEnd, () => line.watch());
  }

  isOverdue({ id }: User): boolean {
    const { searches = [], deviceState } = this.loop;
    return (
      this.measuringEnd.passed &&
      [...searches].some(
        ({ isDone, pair }) =>
          !isDone && pair[1] === id && !hasPair(deviceState.late.behind, ...pair),
      )
    );
  }

  tour(station: Station, tour: Tour): void {
    this.loop.tourers.get(station)?.follow(tour);
  }

  pointing(station: Station, user: User): Pointing | undefined {
    return this.loop.deviceState.pointing(station, user);
  }

  held(station: Station, user: User): readonly HeldBeam[] {
    return this.interlude.held(station.id, user.id);
  }

  online(station: Station): boolean {
    return this.interlude.online.has(station.id);
  }

  *measure(work: Observable<unknown>[]): Steps<Lag> {
    const { measuringEnd, tick } = this;
    measuringEnd.set(this.measuringEndS);
    let isStarved = false as boolean;
    measuringEnd.whenPassed(() => (isStarved = this.round.open > this.round.begun / 2));
    yield inTurn(this.measuring(work)).pipe(finalize(() => measuringEnd.cancel()));
    const [t, cut] = [this.nowS, measuringEnd.passed];
    this.deadline = this.slotEnd;
    this.loop.allowance.note(t - this.startS, isStarved);
    const { searches = new Set(), deviceState, slotClock } = this.loop;
    for (const errand of searches) if (errand.isDone) searches.delete(errand);
    const behind = [...searches].map(({ pair }) => pair);
    this.loop.mark({ t, fuse: tick.slot, cut, ...(behind.length > 0 && { behind }) });
    const late = deviceState.late.catchUp(behind, tick.dueS - tick.slot / slotClock.rateHz, t);
    return { lagS: t - tick.dueS, cut, behind, late };
  }

  *settle(steering: Observable<unknown>[], spare: () => Observable<unknown>[]): Steps<Settled> {
    const { slotClock, deviceState } = this.loop;
    // Steering that goes on by itself is not worth a missed slot.
    this.slotEnd.set(this.loop.searches ? slotClock.startableDueS : slotClock.nextDueS);
    yield inTurn(this.settling(steering, spare)).pipe(finalize(() => this.slotEnd.cancel()));
    const { missed, dueS } = this.tick;
    const timing = {
      missed,
      cut: this.measuringEnd.passed,
      jitterS: this.startS - dueS,
      latencyS: this.latencyS,
      unfinished: this.unfinished,
    };
    return { truth: this.truth, timing, links: deviceState.links(), world: this.interlude.world };
  }

  /** Truth is asked for after the stations, and the tracker does not wait for it. */
  private *measuring(work: Observable<unknown>[]): Steps {
    const carried = [...(this.loop.searches ?? [])].map((errand) =>
      errand.until(this.measuringEnd, () => undefined),
    );
    const askForTruth$ = new Observable((subscriber) => {
      const port = this.loop.portOf('truth');
      const requests = this.loop.layout.users.flatMap(
        (user) => port?.ask((controls) => controls.locate?.(user), this.slotEnd) ?? [],
      );
      this.truthRequests = merge(...requests).subscribe(({ reports }) => {
        for (const report of reports)
          if (report.kind === 'truth') this.truth.set(report.ue, report.truth);
      });
      subscriber.complete();
    });
    yield [...carried, ...work, askForTruth$];
  }

  private *settling(steering: Observable<unknown>[], spare: () => Observable<unknown>[]): Steps {
    yield steering;
    this.latencyS = this.nowS - this.startS;
    this.unfinished = this.slotEnd.passed;
    const truthIsIn$ = new Observable((subscriber) =>
      this.truthRequests.add(() => subscriber.complete()),
    );
    yield [...spare(), truthIsIn$];
  }

  private counted(work$: Observable<unknown>): Observable<unknown> {
    const { round } = this;
    round.begun = round.open++ === 0 ? 1 : round.begun + 1;
    return work$.pipe(finalize(() => round.open--));
  }

  /** A sweep may not fit in a slot at this baud rate. Better to overrun than never to acquire. */
  private allowForSweep(port: Port, beams: number): void {
    if (this.deadline !== this.measuringEnd || this.deadline.passed) return;
    const replyS = wireTimeS(BYTES_PER_ENERGY * beams, baudOf(port.device, port.driver));
    const sweptS = Math.max(this.nowS, this.sweptS.get(port) ?? 0) + replyS;
    this.sweptS.set(port, sweptS);
    this.measuringEndS = Math.max(this.measuringEndS, sweptS + this.budgetS / 2);
    this.measuringEnd.set(this.measuringEndS);
  }

  private deadlineOf(line: StationLine): Deadline {
    return this.loop.searches ? line.patience : this.deadline;
  }

  private get nowS(): number {
    return microseconds(this.loop.slotClock.clock.nowS());
  }
}
