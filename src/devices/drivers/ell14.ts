/** A horn on a Thorlabs ELL14 rotation mount. */
import {
  concat,
  defer,
  EMPTY,
  filter,
  ignoreElements,
  repeat,
  startWith,
  Subject,
  switchMap,
  take,
  tap,
  type Observable,
} from 'rxjs';
import { z } from 'zod';
import { BeamlockError } from '../../core/errors.js';
import { clamp, degrees, radians } from '../../core/maths/geometry.js';
import type { Device } from '../../site/devices.js';
import { after } from '../clock.js';
import type { Controls, Decoder, Driver, Link } from './driver.js';
import { exchange, greeting, optionsOf } from './greeting.js';

export const ell14Options = z
  .strictObject({
    address: z.coerce
      .string()
      .regex(/^[\dA-F]$/, 'give one of 0 to 9 and A to F')
      .default('0'),
    /** The mount's own angle when the horn is on boresight, and which way that angle rises. */
    zero_deg: z.number().min(-360).max(360).default(0),
    clockwise: z.boolean().default(true),
    /** The travel limits, as angles of arrival. */
    min_deg: z.number().min(-180).default(-90),
    max_deg: z.number().max(180).default(90),
  })
  .refine(({ min_deg, max_deg }) => min_deg < max_deg, 'min_deg must be below max_deg');

type Options = z.output<typeof ell14Options>;

const MOVE_TIMEOUT_S = 2;
/** The mount skips commands that come too close together. */
const GAP_S = 0.02;
const POLL_S = 0.5;
/** Type, then 20 characters of serial number, year, versions and travel, then pulses per turn. */
const IDENTITY = /^.IN(\w\w)\w{20}([\dA-F]{8})$/;
const STATUSES =
  'fine,communication timeout,mechanical timeout,bad command,bad value,isolated,out of isolation,start-up fault,thermal fault,busy,sensor fault,motor fault,beyond travel,over-current'.split(
    ',',
  );

export const pulsesText = (pulses: number): string =>
  (pulses >>> 0).toString(16).toUpperCase().padStart(8, '0');

function decoder(device: Device): Decoder {
  const { address, zero_deg, clockwise } = optionsOf(device, 'array', ell14Options);
  const [user] = device.users;
  if (device.station?.array?.steering !== 'mechanical' || !user) {
    throw new BeamlockError(
      'BAD_SITE',
      `${device.name}: driver ell14 needs "steering: mechanical"`,
    );
  }
  let pulsesPerTurn = 0;
  return {
    received(line) {
      if (!line.startsWith(address)) return [{ kind: 'garbled' }];
      const [, , pulses] = IDENTITY.exec(line) ?? [];
      if (pulses) pulsesPerTurn = parseInt(pulses, 16);
      if (pulses || /^.GS0[09]$/.test(line)) return [{ kind: 'alive' }];
      if (/^.GS[\dA-F]{2}$/.test(line))
        return [{ kind: 'refused', reason: STATUSES[parseInt(line.slice(3), 16)] ?? line }];
      if (!/^.PO[\dA-F]{8}$/.test(line) || !pulsesPerTurn) return [{ kind: 'garbled' }];
      const turnedDeg = (360 * (parseInt(line.slice(3), 16) | 0)) / pulsesPerTurn - zero_deg;
      return [
        {
          kind: 'steered',
          ue: user.id,
          pointing: { angleRad: radians(clockwise ? turnedDeg : -turnedDeg) },
        },
      ];
    },
  };
}

/** A move cannot be interrupted, so only the newest target waits for it to end. */
function follow(link: Link, options: Options, pulsesPerTurn: number): Observable<Controls> {
  const { address, zero_deg, clockwise, min_deg, max_deg } = options;
  const settled$ = new Subject<void>();
  let wanted: string | undefined;
  let sent: string | undefined;
  let askedS = -Infinity;

  const aim = (aoaDeg: number): void => {
    const mountDeg = zero_deg + (clockwise ? 1 : -1) * clamp(aoaDeg, min_deg, max_deg);
    wanted = pulsesText(Math.round((mountDeg * pulsesPerTurn) / 360));
  };
  const step$ = defer(() => {
    const moves = wanted !== sent;
    if (!moves && link.clock.nowS() - askedS < POLL_S) return EMPTY;
    [sent, askedS] = [wanted, link.clock.nowS()];
    // Status 09, busy, may come before the real answer.
    const answer = new RegExp(`^${address}(?:PO|GS(?!09))`);
    return exchange(
      link,
      moves ? `${address}ma${wanted ?? ''}` : `${address}gp`,
      answer,
      MOVE_TIMEOUT_S,
    ).pipe(tap(() => settled$.next()));
  });
  const controls: Controls = {
    steer({ chain }, { angleRad }) {
      if (chain === 1) aim(degrees(angleRad));
      return EMPTY;
    },
    park() {
      aim(0);
      return settled$.pipe(
        filter(() => sent === wanted),
        take(1),
      );
    },
  };
  return concat(after(link.clock, GAP_S), step$).pipe(
    repeat(),
    ignoreElements(),
    startWith(controls),
  );
}

export const ell14Driver: Driver = {
  baud: 9600,
  silenceS: MOVE_TIMEOUT_S + 0.5,
  freeRunning: true,
  decoder,
  control(link, device) {
    const options = optionsOf(device, 'array', ell14Options);
    return greeting(
      link,
      exchange(link, `${options.address}in`, IDENTITY, 1),
      `Elliptec at address ${options.address}`,
    ).pipe(
      switchMap((line) => {
        const [, type = '', pulses = '0'] = IDENTITY.exec(line) ?? [];
        if (type !== '0E')
          throw new BeamlockError(
            'WRONG_DEVICE',
            `it is an Elliptec of type ${type}, not an ELL14 (0E)`,
          );
        return follow(link, options, parseInt(pulses, 16));
      }),
    );
  },
};
