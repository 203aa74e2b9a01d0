/** Keeps one device connected: opens, greets, watches for silence, and opens again. */
import {
  BehaviorSubject,
  NEVER,
  Observable,
  Subject,
  concatWith,
  retry,
  switchMap,
  takeUntil,
  tap,
  type Subscriber,
} from 'rxjs';
import { BeamlockError, messageOf } from '../core/errors.js';
import { LineSplitter } from './links/lines.js';
import type { Connection, Transport } from './links/transport.js';
import type { Device } from '../site/devices.js';
import { after, microseconds, type Clock } from './clock.js';
import type { Controls, Driver, Link, Report } from './drivers/driver.js';
import { Receiver, type LinkChange, type LinkHealth, type Traffic } from './receiver.js';

const REOPEN_S = 0.25;
const PARK_S = 1;

export interface PortState {
  readonly controls?: Controls;
  /** Why the last connection ended or failed. */
  readonly error?: unknown;
}

export function baudOf(device: Device, driver: Driver): number {
  return device.baud ?? driver.baud;
}

export class Port {
  readonly state$ = new BehaviorSubject<PortState>({});
  readonly traffic$ = new Subject<Traffic>();
  readonly reports$ = new Subject<{ report: Report; timeS: number }>();
  private readonly receiver: Receiver;
  /** Those that wait for an answer. One that leaves by itself has timed out. */
  private readonly askers = new Set<Subscriber<never>>();
  private linesSent = 0;

  constructor(
    readonly device: Device,
    readonly driver: Driver,
    private readonly transport: Transport,
    private readonly clock: Clock,
  ) {
    this.receiver = new Receiver(device, driver);
  }

  get health(): Readonly<LinkHealth> {
    return this.receiver.health;
  }

  /** The device stays connected for as long as this is subscribed to. */
  connect(): Observable<unknown> {
    return this.transport.pipe(
      switchMap((connection) => this.converse(connection)),
      tap({
        next: (controls) => {
          this.note('ready');
          this.state$.next({ controls });
        },
        error: (error: unknown) => {
          if (messageOf(error) !== this.health.problem) this.note('down', messageOf(error));
          this.state$.next({ error });
          for (const asker of this.askers) this.dismiss(asker).complete();
        },
      }),
      retry({ delay: () => after(this.clock, REOPEN_S) }),
    );
  }

  /** Uses a control. It ends with no report if the device lacks it, is down or goes down. */
  ask<T>(call: (controls: Controls) => Observable<T> | undefined): Observable<T> {
    return new Observable<T>((subscriber) => {
      const { controls } = this.state$.value;
      const answer$ = controls && call(controls);
      if (!answer$) return subscriber.complete();
      this.askers.add(subscriber);
      const subscription = answer$.subscribe({
        next: (answer) => subscriber.next(answer),
        error: (error: unknown) => this.dismiss(subscriber).error(error),
        complete: () => this.dismiss(subscriber).complete(),
      });
      return () => {
        subscription.unsubscribe();
        if (this.askers.delete(subscriber)) this.note('timeout');
      };
    });
  }

  /** Leaves the device safe and idle, or gives up. */
  park(): Observable<unknown> {
    return this.ask((controls) => controls.park?.()).pipe(takeUntil(after(this.clock, PARK_S)));
  }

  private dismiss(asker: Subscriber<never>): Subscriber<never> {
    this.askers.delete(asker);
    return asker;
  }

  private converse(connection: Connection): Observable<Controls> {
    return new Observable<Controls>((subscriber) => {
      const lines$ = new Subject<string>();
      const reports$ = new Subject<Report>();
      let heardS = 0;

      const receive = (rx: string): void => {
        if (subscriber.closed) return;
        const timeS = microseconds(this.clock.nowS());
        for (const report of this.pass({ t: timeS, device: this.device.name, rx })) {
          if (report.kind !== 'garbled') heardS = timeS;
          this.reports$.next({ report, timeS });
          reports$.next(report);
        }
        lines$.next(rx);
      };
      const splitter = new LineSplitter(receive, () => this.note('overlong'));

      // An unplugged serial port may raise no event at all, and spin the CPU until it is closed.
      let stopWatching = (): void => undefined;
      const watch = (): void => {
        const dueS = heardS + this.driver.silenceS;
        if (this.clock.nowS() < dueS) stopWatching = this.clock.at(dueS, watch);
        else
          subscriber.error(
            new BeamlockError(
              'NO_ANSWER',
              `silent for ${this.driver.silenceS} s: check its power and cable`,
            ),
          );
      };
      subscriber.add(() => stopWatching());

      this.note('open');
      subscriber.add(
        connection.data$.subscribe((chunk) => {
          try {
            splitter.write(chunk);
          } catch (error) {
            subscriber.error(error);
          }
        }),
      );
      const startWatching = (): void => {
        heardS = this.clock.nowS();
        stopWatching();
        watch();
      };
      return this.driver
        .control(this.link(connection, lines$, reports$), this.device)
        .pipe(tap(startWatching), concatWith(NEVER))
        .subscribe(subscriber);
    });
  }

  private link(connection: Connection, lines$: Link['lines$'], reports$: Link['reports$']): Link {
    const linesSent = (): number => this.linesSent;
    return {
      clock: this.clock,
      baud: baudOf(this.device, this.driver),
      get linesSent() {
        return linesSent();
      },
      lines$,
      reports$,
      send: (text) => {
        const tx = text.trim();
        if (tx) {
          this.linesSent++;
          this.pass({ t: microseconds(this.clock.nowS()), device: this.device.name, tx });
        }
        connection.write(text);
      },
    };
  }

  private note(link: LinkChange, reason?: string): void {
    this.pass({ t: microseconds(this.clock.nowS()), device: this.device.name, link, reason });
  }

  private pass(traffic: Traffic): readonly Report[] {
    this.traffic$.next(traffic);
    return this.receiver.take(traffic);
  }
}
