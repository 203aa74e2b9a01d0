/** A Zaber rotary stage, in its ASCII protocol. */
import {
  concat,
  concatMap,
  defer,
  first,
  map,
  mergeMap,
  of,
  repeat,
  toArray,
  type Observable,
} from 'rxjs';
import { BeamlockError } from '../../../core/errors.js';
import { clamp } from '../../../core/maths/geometry.js';
import type { Device } from '../../../site/devices.js';
import { after } from '../../clock.js';
import type { Decoder, Driver, Link, Report } from '../driver.js';
import { exchange, request } from '../exchange.js';
import { greeting } from '../greeting.js';
import { follow, PARK_S, positionReport, stageOptions, type Mount } from './stage.js';
import {
  flagText,
  parseReply,
  rejectionText,
  REPLY,
  TOLERANCE_DEG,
  zaberOptions,
  ZaberScale,
  type ZaberReply,
} from './zaber-replies.js';

const REPLY_TIMEOUT_S = 1;
const POLL_S = 0.004;
const MOVE_LIMIT_S = 100;
const SETTINGS = ['limit.cycle.dist', 'limit.min', 'limit.max'];

function decoder(device: Device): Decoder {
  const options = stageOptions(device, zaberOptions);
  const scale = new ZaberScale();
  let [command, isChecked] = ['', false];
  return {
    sent: (line) => (command = line.replace(/^\/\d+ (?:\d )?/, '')),
    received(line) {
      // Information and alerts may come at any time.
      if (/^[#!]\d\d /.test(line)) return [{ kind: 'alive' }];
      const reply = parseReply(line, options);
      if (!reply) return [{ kind: 'garbled' }];
      scale.note(command, reply);
      const { isRejected, flag, data } = reply;
      const reports: Report[] = [{ kind: 'alive' }];
      if (/^[FW][^R]$/.test(flag))
        reports.push({ kind: 'warning', message: `it flags ${flagText(flag)}` });
      if (isRejected && data !== 'AGAIN' && !command.startsWith('get '))
        reports.push({ kind: 'refused', reason: rejectionText(command, reply) });
      if (command !== 'get pos' || isRejected || !/^-?\d+$/.test(data) || !scale.stepsPerDeg)
        return reports;

      const shortfall = isChecked ? undefined : scale.shortfall(options);
      if (!isChecked && flag === 'WR' && options.home)
        reports.push({
          kind: 'warning',
          message: 'it has no reference, so its first move homes it, which may take a whole turn',
        });
      isChecked = true;
      if (shortfall) reports.push({ kind: 'warning', message: shortfall.message });
      // Without a reference, its position means nothing.
      return flag === 'WR'
        ? reports
        : [...reports, positionReport(device, options, Number(data) / scale.stepsPerDeg)];
    },
  };
}

type Ask = (command: string) => Observable<ZaberReply>;

function mountOf(link: Link, ask: Ask, scale: ZaberScale, mayHome: boolean): Mount {
  const { clock } = link;
  const stopped$ = defer(() => {
    const untilS = clock.nowS() + MOVE_LIMIT_S;
    return ask('get pos').pipe(
      repeat({ delay: () => after(clock, POLL_S) }),
      first(({ isBusy }) => !isBusy || clock.nowS() > untilS),
    );
  });
  /** Emits the last reply: the rejection, or the position at rest. */
  const run = (command: string): Observable<ZaberReply> =>
    ask(command).pipe(concatMap((reply) => (reply.isRejected ? of(reply) : stopped$)));

  return {
    stepDeg: 1 / scale.stepsPerDeg,
    poll: () => ask('get pos'),
    moveTo(ownDeg) {
      const steps = Math.round(clamp(ownDeg, ...scale.limits) * scale.stepsPerDeg);
      const command = `move abs ${steps}`;
      const homing$: Observable<ZaberReply | undefined> =
        scale.needsHoming && mayHome ? run('home') : of(undefined);
      return homing$.pipe(
        concatMap((homed) =>
          homed?.isRejected
            ? of(rejectionText('home', homed))
            : run(command).pipe(mergeMap((reply) => failureOf(command, reply, steps, scale))),
        ),
      );
    },
  };
}

function failureOf(
  command: string,
  reply: ZaberReply,
  steps: number,
  { stepsPerDeg }: ZaberScale,
): string[] {
  if (reply.isRejected) return [rejectionText(command, reply)];
  const shortDeg = Math.abs(Number(reply.data) - steps) / stepsPerDeg;
  if (shortDeg <= TOLERANCE_DEG) return [];
  return [
    `it stopped ${shortDeg.toFixed(1)}° from its target${reply.flag === '--' ? '' : `, and flags ${flagText(reply.flag)}`}`,
  ];
}

export const zaberDriver: Driver = {
  baud: 115_200,
  silenceS: 2.5,
  parkS: PARK_S,
  freeRunning: true,
  decoder,
  control(link, device) {
    const options = stageOptions(device, zaberOptions);
    const { address, axis } = options;
    const scale = new ZaberScale();
    const textOf = (command: string): string =>
      `/${address} ${command === 'get version' ? '' : `${axis} `}${command}\n`;
    const ask: Ask = (command) =>
      request(link, textOf(command), /^@/, REPLY_TIMEOUT_S).pipe(
        map((line) => {
          const reply = parseReply(line, options);
          if (!reply)
            throw new BeamlockError(
              'NO_ANSWER',
              `"${command}" got the damaged reply ${JSON.stringify(line.slice(0, 80))}; check its cable`,
            );
          scale.note(command, reply);
          return reply;
        }),
      );

    return greeting(
      link,
      exchange(link, textOf('get pos'), REPLY, REPLY_TIMEOUT_S),
      `Zaber device at address ${address}`,
    ).pipe(
      concatMap(() => concat(...SETTINGS.map((setting) => ask(`get ${setting}`))).pipe(toArray())),
      concatMap(([cycle]) => (cycle?.isRejected ? ask('get version') : of(cycle))),
      concatMap(() => ask('get pos')),
      concatMap((reply) => {
        const shortfall = scale.shortfall(options);
        const problem =
          (reply.isRejected && rejectionText('get pos', reply)) ||
          (!scale.stepsPerDeg &&
            'it gives no limit.cycle.dist, so it is not set up as a rotary stage') ||
          (scale.needsHoming &&
            !options.home &&
            'it flags WR (no reference); home it, or remove "home: false"') ||
          (shortfall?.isTotal && shortfall.message);
        if (problem) throw new BeamlockError('WRONG_DEVICE', problem);
        return follow(link, options, mountOf(link, ask, scale, options.home));
      }),
    );
  },
};
