/** Qorvo's DWM3001CDK with the CLI firmware. It has one antenna, so it gives no angle. */
import { concatMap, concatWith, defer, EMPTY, map, tap, type Observable } from 'rxjs';
import { z } from 'zod';
import { BeamlockError } from '../../core/errors.js';
import type { Device } from '../../site/devices.js';
import { after } from '../clock.js';
import type { Decoder, Driver, Link } from './driver.js';
import { ASK_FOR_ADDRESSES, DwmDecoder } from './dwm3001cdk-lines.js';
import { exchange } from './exchange.js';
import { greeting, optionsOf } from './greeting.js';

const options = z.strictObject({
  // Nothing else can be sent: RESTORE would overwrite the calibration, and UART 1 silence the port.
  start: z
    .string()
    .regex(/^(?:INITF|RESPF)(?: [-\w=[\],:]+){0,20}$/, 'give INITF or RESPF, with its options')
    .default('INITF'),
  /** Each user's address, in the site's order. */
  addresses: z
    .array(z.int().min(0).max(0xffff))
    .refine((all) => new Set(all).size === all.length, 'give each user its own address')
    .optional(),
});

const COMMAND_TIMEOUT_S = 1;
/** The firmware acknowledges STOP a moment before it is idle. */
const STOPPING_S = 0.3;
const ACKNOWLEDGED = /^(?:ok|KO|error.*)$/;
const SEVERAL_PEERS = /-PADDR=\[\w+,/;
/** A session that ends for any reason but a command stays ended. */
const SESSION_END =
  /^SESSION_STATUS_NTF: \{state="(?:IDLE|DEINIT)", reason="(?!State change with)(.{1,80})"\}$/;

function decoder(device: Device): Decoder {
  const { start, addresses } = optionsOf(device, 'radio', options);
  if ((addresses?.length ?? 1) !== device.users.length)
    throw new BeamlockError('BAD_SITE', `${device.name}: ${ASK_FOR_ADDRESSES}`);
  if (!addresses && SEVERAL_PEERS.test(start)) {
    throw new BeamlockError(
      'BAD_SITE',
      `${device.name}: options.start names several peers; ${ASK_FOR_ADDRESSES}`,
    );
  }
  return new DwmDecoder(device.users, addresses);
}

/** Emits once the board has started. A bare KO has its reason in the line before. */
function startSession(link: Link, start: string): Observable<unknown> {
  return defer(() => {
    let last: string[] = [];
    const lines$ = link.lines$.pipe(tap((line) => (last = [...last.slice(-1), line])));
    const start$ = exchange({ ...link, lines$ }, `${start}\r\n`, ACKNOWLEDGED, COMMAND_TIMEOUT_S);
    return greeting(link, start$, 'DWM3001CDK').pipe(
      tap((reply) => {
        if (reply === 'ok') return;
        const said = reply === 'KO' ? last.filter((line) => line !== start).join(' ') : reply;
        throw new BeamlockError(
          'WRONG_DEVICE',
          `it answers ${JSON.stringify(said.slice(-120))} to "${start}": set options.start for its firmware`,
        );
      }),
    );
  });
}

/** The error has the port opened again, which starts a new session. */
function failAtSessionEnd(link: Link): Observable<never> {
  return link.lines$.pipe(
    concatMap((line) => {
      const [, reason] = SESSION_END.exec(line) ?? [];
      if (reason === undefined) return EMPTY;
      throw new BeamlockError(
        'NO_ANSWER',
        `its session ended with ${JSON.stringify(reason)}, and is started again`,
      );
    }),
  );
}

export const dwm3001cdkDriver: Driver = {
  baud: 115_200,
  // A running board reports every round, even if no peer answers.
  silenceS: 2.5,
  freeRunning: true,
  decoder,
  control(link, device) {
    const { start } = optionsOf(device, 'radio', options);
    const stop$ = exchange(link, 'STOP\r\n', ACKNOWLEDGED, COMMAND_TIMEOUT_S);
    return greeting(link, stop$, 'DWM3001CDK').pipe(
      concatMap(() => after(link.clock, STOPPING_S)),
      concatMap(() => startSession(link, start)),
      map(() => ({ park: () => stop$ })),
      concatWith(failAtSessionEnd(link)),
    );
  },
};
