import { Observable, Subject } from 'rxjs';
import { BUILT_IN_DRIVERS } from '../../src/devices/drivers/built-in.js';
import { Port } from '../../src/devices/port.js';
import { devicesOf } from '../../src/site/devices.js';
import { loadSite } from '../../src/site/load.js';
import { VirtualClock } from './virtual-clock.js';

/**
 * One role of a station on a scripted board, 20 s after its port has opened.
 * `board` is given a way to print, and returns what takes its input.
 */
export function scripted(roles, role, board, ues = [{ id: 'ue1' }]) {
  const clock = new VirtualClock();
  const stations = [{ id: 'a', position_m: [0, 0], ...roles }];
  const device = devicesOf(loadSite({ version: 1, ues, stations })).find((each) =>
    each.roles.includes(role),
  );
  const data$ = new Subject();
  const later = (delayS, act) => clock.at(clock.nowS() + delayS, act);
  const print = (text, delayS = 0) => later(delayS, () => data$.next(Buffer.from(text, 'latin1')));
  const input = board(print, later);
  const transport = new Observable((subscriber) =>
    subscriber.next({ data$, write: (text) => later(0, () => input(String(text))) }),
  );
  const port = new Port(device, BUILT_IN_DRIVERS.get(device.driver), transport, clock);
  const [reports, traffic] = [[], []];
  port.reports$.subscribe(({ report }) => reports.push(report));
  port.traffic$.subscribe((each) => traffic.push(each));
  port.connect().subscribe();
  clock.runUntil(20);
  return {
    port,
    clock,
    traffic,
    health: port.health,
    ofKind: (wanted) => reports.filter(({ kind }) => kind === wanted),
    sent: () => traffic.flatMap(({ tx }) => tx ?? []),
    /** Why its link went down, each time. */
    reasons: () => traffic.flatMap(({ reason }) => reason ?? []),
    /** The last value of a request. */
    finish(request$) {
      let last;
      request$.subscribe((value) => (last = value));
      clock.runUntil(clock.nowS() + 10);
      return last;
    },
  };
}
