/** A Thorlabs ELL14 rotation mount. */
import {
  concat,
  concatMap,
  defaultIfEmpty,
  defer,
  EMPTY,
  mergeMap,
  switchMap,
  take,
  type Observable,
} from 'rxjs';
import { z } from 'zod';
import { BeamlockError } from '../../../core/errors.js';
import type { Device } from '../../../site/devices.js';
import { after } from '../../clock.js';
import type { Decoder, Driver, Link } from '../driver.js';
import { exchange } from '../exchange.js';
import { greeting } from '../greeting.js';
import { follow, PARK_S, positionReport, stageOptions, travelShape, type Mount } from './stage.js';

export const ell14Options = z.strictObject({
  ...travelShape,
  address: z.coerce
    .string()
    .regex(/^[\dA-F]$/, 'give one of 0 to 9 and A to F')
    .default('0'),
  /** Homing may turn it all the way round, whatever the limits. */
  home: z.boolean().default(false),
});

const MOVE_TIMEOUT_S = 2;
/** The mount skips commands that come too close together. */
const GAP_S = 0.02;
/** One "busy" may come before a move's real answer. This many with no position between them are a fault. */
const MOST_BUSY = 3;
/** Type, then 20 characters of serial number, year, versions and travel, then pulses per turn. */
const IDENTITY = /^.IN(\w\w)\w{20}([\dA-F]{8})$/;
const STATUSES =
  'fine,communication timeout,mechanical timeout,bad command,bad value,isolated,out of isolation,start-up fault,thermal fault,busy,sensor fault,motor fault,beyond travel,over-current'.split(
    ',',
  );

const statusOf = (line: string): string => STATUSES[parseInt(line.slice(3), 16)] ?? line;

function decoder(device: Device): Decoder {
  const options = stageOptions(device, ell14Options);
  let [pulsesPerTurn, busy] = [0, 0];
  return {
    received(line) {
      if (!line.startsWith(options.address)) return [{ kind: 'garbled' }];
      const [, , pulses] = IDENTITY.exec(line) ?? [];
      if (pulses) pulsesPerTurn = parseInt(pulses, 16);
      if (/^.GS09$/.test(line) && ++busy >= MOST_BUSY)
        return [{ kind: 'refused', reason: 'it keeps answering "busy", and does not move' }];
      if (pulses || /^.GS0[09]$/.test(line)) return [{ kind: 'alive' }];
      if (/^.GS[\dA-F]{2}$/.test(line)) return [{ kind: 'refused', reason: statusOf(line) }];
      if (!/^.PO[\dA-F]{8}$/.test(line) || !pulsesPerTurn) return [{ kind: 'garbled' }];
      busy = 0;
      return [
        positionReport(device, options, (360 * (parseInt(line.slice(3), 16) | 0)) / pulsesPerTurn),
      ];
    },
  };
}

function mountOf(
  link: Link,
  { address, home }: z.output<typeof ell14Options>,
  pulsesPerTurn: number,
): Mount {
  const answer = new RegExp(`^${address}(?:PO|GS(?!09))`);
  /** Emits the reason if it fails. */
  const ask = (command: string): Observable<string> =>
    after(link.clock, GAP_S).pipe(
      concatMap(() => exchange(link, address + command, answer, MOVE_TIMEOUT_S)),
      defaultIfEmpty(undefined),
      mergeMap((line) =>
        line?.[1] === 'P'
          ? []
          : [line ? statusOf(line) : `it was still busy or silent after ${MOVE_TIMEOUT_S} s`],
      ),
    );
  let needsHoming = home;
  return {
    stepDeg: 360 / pulsesPerTurn,
    poll: () => ask('gp'),
    moveTo(ownDeg) {
      const pulses = Math.round((ownDeg * pulsesPerTurn) / 360);
      const homing$ = needsHoming
        ? concat(
            ask('ho0'),
            defer(() => ((needsHoming = false), EMPTY)),
          )
        : EMPTY;
      return concat(
        homing$,
        ask(`ma${(pulses >>> 0).toString(16).toUpperCase().padStart(8, '0')}`),
      ).pipe(take(1));
    },
  };
}

export const ell14Driver: Driver = {
  baud: 9600,
  silenceS: MOVE_TIMEOUT_S + 1,
  parkS: PARK_S,
  freeRunning: true,
  decoder,
  control(link, device) {
    const options = stageOptions(device, ell14Options);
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
        return follow(link, options, mountOf(link, options, parseInt(pulses, 16)));
      }),
    );
  },
};
