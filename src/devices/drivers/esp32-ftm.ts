/** The console of ESP-IDF's Wi-Fi FTM example, on the initiator. */
import {
  concat,
  concatMap,
  defer,
  EMPTY,
  filter,
  ignoreElements,
  map,
  merge,
  repeat,
  share,
  switchMap,
  take,
  takeUntil,
  tap,
  type Observable,
} from 'rxjs';
import { z } from 'zod';
import { BeamlockError } from '../../core/errors.js';
import type { Device } from '../../site/devices.js';
import { after } from '../clock.js';
import { endingIn } from '../links/frames.js';
import type { Decoder, Driver, Link } from './driver.js';
import { BITS, FtmDecoder, phaseOf } from './esp32-ftm-lines.js';
import { exchange } from './exchange.js';
import { greeting, optionsOf } from './greeting.js';

const options = z.strictObject({
  ssid: z
    .string()
    .regex(/^\w[\w.-]{0,31}$/, 'use letters, digits, "_", "." and "-"')
    .optional(),
  frames: z.literal([8, 16, 24, 32, 64]).default(32),
});

/** Two tries outlast a scan that an earlier command began, and fit into a run's start. */
const GREETING_TRY_S = 1.7;
/** A refusal follows the log line of its request at once. */
const REFUSAL_S = 0.1;
/**
 * How long the next command waits after a line of each kind. A scan or a session takes about 3 s at most.
 * The short waits let a command that is already queued show itself, so that none pile up.
 */
const WAIT_S = { busy: 5, succeeded: 0.05, failed: 0.25, prompting: 0.1 };
/** Any firmware logs while it boots, so only these lines prove the FTM example. */
const FTM_LOG = /[EWI] \(\d+\) (?:ftm_station:|wifi:.*FTM)/;
/** A console that booted under a terminal asks this before each prompt, and takes all up to an "R" as the answer. */
const CURSOR_QUERY = /\p{Cc}\[6n/u;
const CURSOR_POSITION = '\x1b[1;80R';

function decoder(device: Device): Decoder {
  optionsOf(device, 'radio', options);
  const { tickS, bits } = device.station?.radio ?? {};
  const [user, other] = device.users;
  if (tickS !== 1e-12 || bits !== BITS || !user || other) {
    throw new BeamlockError(
      'BAD_SITE',
      `${device.name}: esp32-ftm needs tick_s: 1.0e-12, counter_bits: ${BITS} and a site with one user`,
    );
  }
  return new FtmDecoder(user.id);
}

/** Emits at the first log line, unless that is a refusal. */
function greet(link: Link, command: string): Observable<unknown> {
  let tries = 0;
  // The "R" frees a console that asked for the cursor before the port was open.
  const try$ = defer(() =>
    exchange(link, (tries++ ? 'R\n' : '') + command, FTM_LOG, GREETING_TRY_S),
  );
  const refusal$ = link.reports$.pipe(
    concatMap((report) => {
      if (report.kind === 'refused') throw new BeamlockError('WRONG_DEVICE', report.reason);
      return EMPTY;
    }),
  );
  const answer$ = greeting(link, try$, 'FTM console').pipe(
    concatMap(() => after(link.clock, REFUSAL_S)),
  );
  return merge(refusal$, answer$).pipe(take(1));
}

/** One command gives one session, so another is sent whenever the console is free or has gone quiet. */
function keepRanging(
  link: Link,
  command: string,
  greeted$: Observable<unknown>,
): Observable<never> {
  const phases$ = link.lines$.pipe(
    map((line) => (CURSOR_QUERY.test(line) ? 'prompting' : phaseOf(line))),
    filter((phase) => phase !== undefined),
  );
  const firstWait$ = greeted$.pipe(
    map(() => 'busy' as const),
    takeUntil(phases$),
  );
  return merge(phases$, firstWait$).pipe(
    switchMap((phase) => {
      if (phase === 'prompting') link.send(CURSOR_POSITION);
      const again$ = after(link.clock, WAIT_S.busy).pipe(repeat());
      return concat(after(link.clock, WAIT_S[phase]), again$);
    }),
    tap(() => link.send(command)),
    ignoreElements(),
  );
}

export const esp32FtmDriver: Driver = {
  baud: 115_200,
  silenceS: WAIT_S.busy + 1,
  freeRunning: true,
  framing: () => endingIn(new RegExp(`\n|${CURSOR_QUERY.source}`, 'u')),
  decoder,
  control(link, device) {
    const { ssid, frames } = optionsOf(device, 'radio', options);
    const command = `ftm -I${ssid ? ` -s ${ssid}` : ''} -c ${frames}\n`;
    const greeted$ = greet(link, command).pipe(share());
    return merge(keepRanging(link, command, greeted$), greeted$.pipe(map(() => ({}))));
  },
};
