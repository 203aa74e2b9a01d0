/** A turntable on one axis of GRBL 1.1, in machine coordinates. */
import {
  concat,
  concatMap,
  defer,
  EMPTY,
  filter,
  map,
  merge,
  mergeMap,
  take,
  tap,
  type Observable,
} from 'rxjs';
import { z } from 'zod';
import { BeamlockError } from '../../../core/errors.js';
import { decimal } from '../../../core/maths/decimal.js';
import type { Device } from '../../../site/devices.js';
import { after } from '../../clock.js';
import type { Decoder, Driver, Link } from '../driver.js';
import { exchange, request } from '../exchange.js';
import { greeting } from '../greeting.js';
import { follow, PARK_S, positionReport, stageOptions, travelShape, type Mount } from './stage.js';

const AXES = ['X', 'Y', 'Z'] as const;

export const grblOptions = z.strictObject({
  ...travelShape,
  axis: z.enum(AXES).default('X'),
  /** GRBL's millimetres for each degree. */
  units_per_deg: z.number().positive().default(1),
  /** Without homing, its angle is 0 wherever it stood at power-on. */
  home: z.boolean().default(false),
});

type Options = z.output<typeof grblOptions>;

const REPLY_TIMEOUT_S = 1;
const MOVE_TIMEOUT_S = 60;
/** Opening the port may restart the board, which takes two seconds. */
const GREETINGS = 3;
/** Its manual asks for no more than five status reports a second. */
const STATUS_GAP_S = 0.2;
const TOLERANCE_DEG = 0.5;
const BANNER = /^Grbl\w* \d/;
const ENDING = /^(?:ok|error:\d+|ALARM:\d+)$/;
const STATUS = /^<(\w+)[^|]*\|([MW])Pos:([-\d.,]+)(?:\|.*)?>$/;
const MEANINGS: Partial<Record<string, string>> = {
  'error:2': 'a bad number',
  'error:5': 'homing is off, $22',
  'error:9': 'locked by an alarm',
  'error:20': 'an unsupported command',
  'ALARM:1': 'a limit switch was hit',
  'ALARM:2': 'the target is beyond its soft limits',
  'ALARM:3': 'it was reset during a move',
  'ALARM:9': 'homing found no switch',
};

const meaningOf = (line: string): string => (MEANINGS[line] ? `${line} (${MEANINGS[line]})` : line);

/** Reads status reports. One in work coordinates needs the offset, which only some reports have. */
function statusReader({
  axis,
  units_per_deg,
}: Options): (line: string) => { state: string; ownDeg?: number } | undefined {
  const along = (list = ''): number => Number(list.split(',')[AXES.indexOf(axis)] || NaN);
  let offset = NaN;
  return (line) => {
    const [, state, frame, position] = STATUS.exec(line) ?? [];
    if (!state) return undefined;
    const [, given] = /\|WCO:([-\d.,]+)/.exec(line) ?? [];
    if (given) offset = along(given);
    const ownDeg = (along(position) + (frame === 'W' ? offset : 0)) / units_per_deg;
    return { state, ownDeg: Number.isFinite(ownDeg) ? ownDeg : undefined };
  };
}

function decoder(device: Device): Decoder {
  const options = stageOptions(device, grblOptions);
  const statusOf = statusReader(options);
  return {
    received(line) {
      const status = statusOf(line);
      if (status?.ownDeg !== undefined && status.state !== 'Alarm')
        return [positionReport(device, options, status.ownDeg)];
      if (/^(?:error|ALARM):/.test(line)) return [{ kind: 'refused', reason: meaningOf(line) }];
      return [
        {
          kind:
            (status ?? (line === 'ok' || BANNER.test(line) || /^\[.*\]$/.test(line)))
              ? 'alive'
              : 'garbled',
        },
      ];
    },
  };
}

/** Where each table was last sent. It outlives a connection, since a restart is seen only in the next. */
const lastTargetsDeg = new WeakMap<Device, number>();

function mountOf(
  link: Link,
  device: Device,
  options: Options,
  status$: Observable<{ state: string; ownDeg?: number }>,
): Mount {
  // CR LF would get two answers.
  const order = (line: string, timeoutS = REPLY_TIMEOUT_S): Observable<string> =>
    request(link, `${line}\n`, ENDING, timeoutS).pipe(
      filter((reply) => reply !== 'ok'),
      map(meaningOf),
    );
  let needsHoming = options.home;
  return {
    stepDeg: 0.01,
    poll: () => status$,
    moveTo(ownDeg) {
      lastTargetsDeg.set(device, ownDeg);
      const arrival$ = status$.pipe(
        mergeMap(({ state, ownDeg: atDeg = ownDeg }) =>
          Math.abs(atDeg - ownDeg) > TOLERANCE_DEG
            ? [`it is ${state} at ${atDeg.toFixed(1)}°, short of its target`]
            : [],
        ),
      );
      const homing$ = needsHoming
        ? concat(
            order('$H', MOVE_TIMEOUT_S),
            defer(() => ((needsHoming = false), EMPTY)),
          )
        : EMPTY;
      // "ok" only means queued. That of a pause comes when all before it is done.
      const move$ = order(
        `G21 G90 G53 G0 ${options.axis}${decimal(ownDeg * options.units_per_deg, 3)}`,
      );
      return concat(homing$, move$, order('G4 P0.01', MOVE_TIMEOUT_S), arrival$).pipe(take(1));
    },
  };
}

export const grblDriver: Driver = {
  baud: 115_200,
  silenceS: MOVE_TIMEOUT_S + 1,
  parkS: PARK_S,
  freeRunning: true,
  decoder,
  control(link, device) {
    const options = stageOptions(device, grblOptions);
    const statusOf = statusReader(options);
    let askedS = -Infinity;
    const status$ = defer(() =>
      after(link.clock, Math.max(0, askedS + STATUS_GAP_S - link.clock.nowS())),
    ).pipe(
      tap(() => (askedS = link.clock.nowS())),
      concatMap(() => request(link, '?', STATUS, REPLY_TIMEOUT_S)),
      mergeMap((line) => [statusOf(line) ?? []].flat()),
    );
    const restarts$ = link.lines$.pipe(
      filter((line) => BANNER.test(line)),
      map(() => {
        throw new BeamlockError('PORT_FAILED', 'it restarted');
      }),
    );

    return greeting(link, exchange(link, '?', STATUS, REPLY_TIMEOUT_S), 'GRBL 1.1', GREETINGS).pipe(
      concatMap((line) => {
        const { state, ownDeg } = statusOf(line) ?? {};
        if (!options.home && state === 'Alarm')
          throw new BeamlockError(
            'WRONG_DEVICE',
            'it is in Alarm; unlock it by hand if its position is right, or set options.home',
          );
        if (
          !options.home &&
          ownDeg === 0 &&
          Math.abs(lastTargetsDeg.get(device) ?? 0) > TOLERANCE_DEG
        )
          throw new BeamlockError(
            'WRONG_DEVICE',
            'it restarted and now counts from where it stood, so its limits would not hold; turn it back to its zero and start again, or set options.home',
          );
        return merge(restarts$, follow(link, options, mountOf(link, device, options, status$)));
      }),
    );
  },
};
