/** The live loop: connects the devices, runs slots on the clock, takes commands, and parks. */
import {
  BehaviorSubject,
  concatMap,
  defer,
  filter,
  finalize,
  ignoreElements,
  merge,
  repeat,
  Subject,
  Subscription,
  take,
  takeUntil,
  takeWhile,
  tap,
  type Observable,
} from 'rxjs';
import type { Port } from '../../devices/port.js';
import type { Traffic } from '../../devices/receiver.js';
import { BeamlockError } from '../../core/errors.js';
import { radians } from '../../core/maths/geometry.js';
import { pointingTowards } from '../../core/beams/pointing.js';
import type { Role } from '../../site/devices.js';
import type { Station, User } from '../../site/layout.js';
import { after, microseconds } from '../../devices/clock.js';
import { Board } from '../device-state.js';
import type { Command } from '../command.js';
import { inTurn } from '../in-turn.js';
import { linkEvent } from '../link-events.js';
import { LiveBench, type Marker, type Rig } from './live-stations.js';
import type { Pipeline } from '../pipeline.js';
import type { SlotReport, TestbedEvent } from '../result.js';
import type { SlotClock, Tick } from './slot-clock.js';
import { runSlot } from '../slot.js';
import { startUp } from './start-up.js';

const MAX_WAITING_COMMANDS = 100;

export class Controller implements Rig {
  /** Everything that belongs in a recording, in order. */
  readonly record$ = new Subject<Traffic | Marker>();
  readonly events$ = new Subject<TestbedEvent>();
  readonly board: Board;
  readonly users: readonly User[];
  private readonly byRole = new Map<string, Port>();
  private readonly connections = new Subscription();
  private readonly stopping$ = new BehaviorSubject(false);
  private commands: Command[] = [];
  private inSlot = false;

  constructor(
    readonly pipeline: Pipeline,
    readonly ports: readonly Port[],
    readonly slotClock: SlotClock,
  ) {
    this.board = new Board(ports);
    this.users = pipeline.layout.users;
    for (const port of ports) {
      const { roles, station } = port.device;
      for (const role of roles) this.byRole.set(role + (station?.id ?? ''), port);
      this.watch(port);
    }
  }

  /** Emits when the run can begin. Devices that are missing are tried for as long as it lasts. */
  connect(): Observable<void> {
    return defer(() => {
      for (const port of this.ports) this.connections.add(port.connect().subscribe());
      return startUp(this.ports, this.slotClock.clock);
    });
  }

  /** Runs slots until `stop` or the limit. */
  run(slotLimit = Infinity): Observable<SlotReport> {
    const stopped$ = this.stopping$.pipe(filter(Boolean));
    // A slot under way is finished, so the recording and the track end on the same one.
    return this.slotClock.tick$.pipe(
      takeUntil(stopped$),
      concatMap((tick) => this.slot(tick)),
      repeat({
        delay: () =>
          this.stopping$.pipe(
            take(1),
            takeWhile((stopping) => !stopping),
          ),
      }),
      take(slotLimit),
    );
  }

  stop(): void {
    this.stopping$.next(true);
  }

  /** Parks the beams and closes the ports. */
  close(): Observable<never> {
    this.stop();
    return merge(...this.ports.map((port) => port.park())).pipe(
      ignoreElements(),
      finalize(() => this.connections.unsubscribe()),
    );
  }

  /** Takes effect at once, or at the end of the slot under way. */
  command(command: Command): void {
    if ('station' in command) this.checkSteering(command);
    if (this.stopping$.value) throw new BeamlockError('BAD_ARGUMENT', 'the run has ended');
    if (this.commands.length >= MAX_WAITING_COMMANDS) {
      throw new BeamlockError(
        'BAD_ARGUMENT',
        `${MAX_WAITING_COMMANDS} commands are waiting for the slot to end`,
      );
    }
    this.commands.push(command);
    if (!this.inSlot) this.applyCommands();
  }

  portOf(role: Role, station?: Station): Port | undefined {
    return this.byRole.get(role + (station?.id ?? ''));
  }

  mark(marker: Marker): void {
    this.record$.next(marker);
  }

  private slot(tick: Tick): Observable<SlotReport> {
    if (this.pipeline.paused) return this.steerHeld();
    this.inSlot = true;
    return inTurn(runSlot(this.pipeline, new LiveBench(this, tick))).pipe(
      tap(({ events }) => {
        this.inSlot = false;
        for (const event of events) this.events$.next(event);
        this.applyCommands();
      }),
    );
  }

  /** Steering by hand goes on during a pause. */
  private steerHeld(): Observable<never> {
    const { pipeline, slotClock } = this;
    const steering = pipeline.layout.stations.flatMap((station) => {
      const pointing = pipeline.aim(station, { stations: [] }, 0);
      const port = this.portOf('array', station);
      return pointing && port
        ? this.users.map((user) => port.ask((controls) => controls.steer?.(user, pointing)))
        : [];
    });
    return merge(...steering).pipe(
      takeUntil(after(slotClock.clock, 1 / slotClock.rateHz)),
      ignoreElements(),
    );
  }

  private applyCommands(): void {
    const { timeS, clock } = this.slotClock;
    for (const command of this.commands.splice(0)) {
      this.mark({ t: microseconds(clock.nowS()), command, time_s: timeS });
      this.events$.next(this.pipeline.apply(command, timeS));
    }
  }

  private checkSteering(command: Command & { station: string }): void {
    const station = this.pipeline.stations.get(command.station);
    if (!station?.array)
      throw new BeamlockError(
        'BAD_ARGUMENT',
        `the site has no station "${command.station}" with an array`,
      );
    if (command.kind === 'steer' && !pointingTowards(station, radians(command.aoa_deg))) {
      throw new BeamlockError(
        'BAD_ARGUMENT',
        `${command.aoa_deg}° is behind ${station.id}; give an angle between -90 and 90`,
      );
    }
  }

  private watch(port: Port): void {
    let lastRefusal = '';
    port.traffic$.subscribe((traffic) => {
      this.record$.next(traffic);
      const event = 'link' in traffic ? linkEvent(traffic, this.slotClock.timeS) : undefined;
      if (!event) return;
      this.board.forget(port);
      this.events$.next(event);
    });
    port.reports$.subscribe(({ report, timeS }) => {
      this.board.note(port, report, timeS);
      if (report.kind !== 'refused' || report.reason === lastRefusal) return;
      lastRefusal = report.reason;
      const message = `${port.device.name}: ${report.reason}`;
      this.events$.next({ timeS: this.slotClock.timeS, kind: 'link', trouble: true, message });
    });
  }
}
