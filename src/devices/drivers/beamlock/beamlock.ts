/** The driver for devices that speak the protocol of firmware-protocol/. */
import {
  concat,
  concatMap,
  defer,
  EMPTY,
  filter,
  finalize,
  ignoreElements,
  map,
  merge,
  repeat,
  startWith,
  switchMap,
  takeUntil,
  tap,
  withLatestFrom,
  type Observable,
} from 'rxjs';
import { BeamlockError } from '../../../core/errors.js';
import { degrees } from '../../../core/maths/geometry.js';
import type { Device } from '../../../site/devices.js';
import { after } from '../../clock.js';
import { MAX_LISTEN_BEAMS } from '../../protocol/requests.js';
import type { Controls, Driver, Link } from '../driver.js';
import { greeting } from '../greeting.js';
import { beamlockDecoder } from './decoder.js';
import { capacityOf, identityProblems } from './identity.js';
import { RequestQueue } from './requests.js';

/** Three seconds in all: opening a port restarts some boards, and a boot loader takes two. */
const HELLO_TIMEOUT_S = 0.5;
const HELLO_TRIES = 6;
const HEARTBEAT_S = 0.3;
/** With the longest names and beam numbers, this many ranges still fit in a request. */
const MAX_RANGES = 7;

export const beamlockDriver: Driver = {
  baud: 115_200,
  silenceS: 1.2,
  freeRunning: false,
  decoder(device) {
    if (device.roles.includes('meter') || device.roles.includes('stage'))
      throw new BeamlockError(
        'BAD_SITE',
        `${device.name}: the beamlock protocol has no such role; name its driver, such as scpi or zaber`,
      );
    return beamlockDecoder(device);
  },

  control(link, device) {
    const queue = new RequestQueue(link);
    const answers$ = link.lines$.pipe(
      withLatestFrom(link.reports$),
      tap(([line, report]) => queue.settle(report, line)),
      ignoreElements(),
    );
    const session$ = greet(link, queue).pipe(
      switchMap((hello) => {
        const problems = identityProblems(device, hello);
        if (problems.length > 0) throw new BeamlockError('WRONG_DEVICE', problems.join('; '));
        queue.capacity = capacityOf(hello);
        return merge(heartbeat(link, queue), reboots(link)).pipe(
          startWith(controls(device, queue, hello)),
        );
      }),
    );
    return merge(answers$, session$).pipe(finalize(() => queue.close()));
  },
};

function greet(link: Link, queue: RequestQueue): Observable<Readonly<Record<string, string>>> {
  const hello$ = defer(() => {
    // Ends any half line that an earlier connection left in the device.
    link.send('\n');
    return queue.ask({ word: 'HELLO' });
  }).pipe(
    takeUntil(after(link.clock, HELLO_TIMEOUT_S)),
    map((report) => (report.kind === 'alive' ? report.identity : undefined)),
    filter((identity) => identity !== undefined),
  );
  return greeting(link, hello$, 'beamlock device', HELLO_TRIES);
}

function heartbeat(link: Link, queue: RequestQueue): Observable<never> {
  const ping$ = queue.ask({ word: 'PING' }).pipe(takeUntil(after(link.clock, HEARTBEAT_S)));
  return defer(() => {
    const { linesSent } = link;
    return after(link.clock, HEARTBEAT_S / 2).pipe(
      concatMap(() => (queue.idle && link.linesSent === linesSent ? ping$ : EMPTY)),
    );
  }).pipe(repeat(), ignoreElements());
}

function reboots(link: Link): Observable<never> {
  return link.reports$.pipe(
    filter(({ kind }) => kind === 'rebooted'),
    map(() => {
      throw new BeamlockError(
        'PORT_FAILED',
        'it restarted: if that was not meant, check its power supply',
      );
    }),
  );
}

function controls(
  { roles }: Device,
  queue: RequestQueue,
  hello: Readonly<Record<string, string>>,
): Controls {
  const maxListen = Math.min(MAX_LISTEN_BEAMS, Number(hello.max_listen));
  const withHeight = hello.height === '1' || undefined;
  return {
    queues: queue.capacity > 1,
    listen({ id }, beams, chains) {
      const parts = batches(beams, maxListen).map((batch) =>
        queue.ask({ word: 'LISTEN', ue: id, chains, beams: batch }),
      );
      // Nearly every request is one batch, and a `concat` round it would be garbage in each slot.
      return parts[0] && !parts[1] ? parts[0] : concat(...parts);
    },
    steer: ({ chain }, { beam, angleRad, elevationRad }) =>
      queue.ask(
        beam === undefined
          ? {
              word: 'STEER',
              chain,
              angleDeg: degrees(angleRad),
              elevationDeg: elevationRad && degrees(elevationRad),
            }
          : { word: 'STEER', chain, beam },
      ),
    range: ({ id, chain }) => queue.ask({ word: 'RANGE', ue: id, chain }),
    ping: () => queue.ask({ word: 'PING' }),
    locate: ({ id }) => queue.ask({ word: 'WHERE', ue: id, withHeight }),
    park: () => (roles.includes('array') ? queue.ask({ word: 'PARK' }) : EMPTY),
  };
}

/** Splits a set of beams so that each part fits both the device and a request line. */
function batches(beams: readonly number[], maxListen: number): number[][] {
  const all: number[][] = [];
  let ranges = 0;
  for (const beam of beams) {
    const batch = all.at(-1);
    if (batch?.at(-1) !== beam - 1) ranges++;
    if (batch && batch.length < maxListen && ranges <= MAX_RANGES) {
      batch.push(beam);
    } else {
      all.push([beam]);
      ranges = 1;
    }
  }
  return all;
}
