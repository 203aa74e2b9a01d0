/** All requests to one station's array and radio, from slot to slot. */
import { Observable, of, Subscription, tap } from 'rxjs';
import { isSamePointing, type Pointing } from '../../core/beams/pointing.js';
import type { User } from '../../core/layout.js';
import type { Clock } from '../../devices/clock.js';
import { Deadline } from '../../devices/deadline.js';
import { answered, failed, type Outcome } from '../../devices/outcome.js';
import type { ControlCall, Port } from '../../devices/port.js';

/** How often an overdue answer is looked for, at least. */
const WATCH_S = 0.02;

type Role = 'array' | 'radio';

/** Work that its slot may leave behind. */
export class Errand {
  constructor(private readonly work: Subscription) {}

  get isDone(): boolean {
    return this.work.closed;
  }

  /** Completes when it is done, or at the deadline. */
  until(deadline: Deadline, atDeadline: () => void): Observable<never> {
    return new Observable<never>((subscriber) => {
      const end = (): void => {
        atDeadline();
        subscriber.complete();
      };
      this.work.add(() => subscriber.complete());
      if (this.isDone) return undefined;
      return deadline.passed ? end() : deadline.whenPassed(end);
    });
  }
}

export class StationLine {
  /** For errands. It passes only when one of the devices is overdue. */
  patience: Deadline;
  private readonly errands = new Set<Subscription>();
  private cancelWatch?: () => void;
  /** What each user's chain was last told, for as long as nothing says that it stands elsewhere. */
  readonly told = new Map<string, Pointing>();
  /** On separate ports, one device waits while the other works, since listening and steering move the beam. */
  private readonly takesTurns: boolean;
  private working?: { role: Role; requests: number };
  private turns: { role: Role; start: () => void }[] = [];

  constructor(
    readonly ports: Partial<Record<Role, Port>>,
    private readonly clock: Clock,
    private readonly fail: (error: unknown) => void,
  ) {
    const { array, radio } = ports;
    this.patience = new Deadline(clock);
    this.takesTurns =
      !!array &&
      !!radio &&
      array !== radio &&
      !array.driver.freeRunning &&
      !radio.driver.freeRunning;
    array?.state$.subscribe(() => this.told.clear());
  }

  get isIdle(): boolean {
    return this.errands.size === 0;
  }

  ask(role: Role, call: ControlCall, deadline: Deadline, replyBytes?: number): Observable<Outcome> {
    const request$ = this.ports[role]?.ask(call, deadline, replyBytes) ?? of(failed('refused'));
    return this.takesTurns ? this.inTurn(role, request$) : request$;
  }

  /** Sends nothing that changes nothing. */
  steer(user: User, pointing: Pointing, deadline: Deadline): Observable<Outcome> {
    const { told } = this;
    if (isSamePointing(told.get(user.id), pointing))
      return of(answered({ kind: 'steered', ue: user.id, pointing }));
    told.set(user.id, pointing);
    return this.ask('array', (controls) => controls.steer?.(user, pointing), deadline).pipe(
      tap(({ reports }) => {
        if (!reports.some(({ kind }) => kind === 'steered') && told.get(user.id) === pointing)
          this.doubt(user);
      }),
    );
  }

  /** Its next steering is sent whatever the last was. A device may have restarted without a word. */
  doubt(user: User): void {
    this.told.delete(user.id);
  }

  start(work$: Observable<unknown>): Errand {
    const subscribe = (): Subscription => work$.subscribe({ error: this.fail });
    const work = this.ports.array?.together(subscribe) ?? subscribe();
    this.errands.add(work);
    work.add(() => this.errands.delete(work));
    return new Errand(work);
  }

  /** From now until it is idle, it gives up on its errands if an answer is overdue. */
  watch(): void {
    this.cancelWatch?.();
    const { array, radio } = this.ports;
    const [nowS, overdueS] = [
      this.clock.nowS(),
      Math.min(array?.overdueS ?? Infinity, radio?.overdueS ?? Infinity),
    ];
    if (nowS >= overdueS) {
      this.patience.pass();
      this.patience = new Deadline(this.clock);
    }
    if (!this.isIdle)
      this.cancelWatch = this.clock.at(
        Math.min(nowS + WATCH_S, overdueS > nowS ? overdueS : Infinity),
        () => this.watch(),
      );
  }

  close(): void {
    this.cancelWatch?.();
    this.turns = [];
    for (const work of this.errands) work.unsubscribe();
  }

  private inTurn(role: Role, request$: Observable<Outcome>): Observable<Outcome> {
    return new Observable<Outcome>((subscriber) => {
      const start = (): void => {
        if (subscriber.closed) return;
        const working = (this.working ??= { role, requests: 0 });
        working.requests++;
        subscriber.add(() => {
          if (--working.requests === 0) this.passTurn();
        });
        request$.subscribe(subscriber);
      };
      if (this.turns.length === 0 && (this.working?.role ?? role) === role) start();
      else this.turns.push({ role, start });
    });
  }

  private passTurn(): void {
    this.working = undefined as StationLine['working'];
    for (let next; (next = this.turns[0]) && (this.working?.role ?? next.role) === next.role;)
      this.turns.shift()?.start();
  }
}
