/** Qorvo's DWM3001CDK with the CLI firmware. It has one antenna, so it gives no angle. */
import { concatMap, map } from 'rxjs';
import { z } from 'zod';
import { BeamlockError } from '../../core/errors.js';
import type { Device } from '../../site/devices.js';
import type { Decoder, Driver, Report } from './driver.js';
import { exchange, greeting, optionsOf } from './greeting.js';

const options = z.strictObject({
  // Nothing else can be sent: RESTORE would overwrite the calibration, and UART 1 silence the port.
  start: z
    .string()
    .regex(/^(?:INITF|RESPF)(?: [-\w=[\],]+){0,20}$/, 'give INITF or RESPF, with its options')
    .default('INITF'),
  /** Each user's address, in the site's order. */
  addresses: z.array(z.int().min(0).max(0xffff)).optional(),
});

const COMMAND_TIMEOUT_S = 1;
const ACKNOWLEDGED = /^(?:ok|KO|error.*)$/;
const HEADER = /SESSION_INFO_NTF: \{.*n_measurements=(\d{1,2})$/;
/** Field names hold brackets too, so a record ends only at "];" or "]}". */
const RECORD =
  /^\[mac_address=0x([\da-f]{4}), status="(\w+)"(?:, distance\[cm\]=(-?\d{1,7}))?(?:, .*)?\]([;}])$/;
const olderReport = z.object({
  results: z.array(z.object({ Addr: z.string(), Status: z.string(), D_cm: z.number().optional() })),
});

function decoder(device: Device): Decoder {
  const { addresses } = optionsOf(device, 'radio', options);
  const { users } = device;
  if ((addresses?.length ?? 1) !== users.length) {
    throw new BeamlockError(
      'BAD_SITE',
      `${device.name}: give options.addresses, with one address for each user`,
    );
  }
  function measured(address: number, centimetres: number | undefined): Report {
    const user = users[addresses?.indexOf(address) ?? 0];
    return user
      ? {
          kind: 'measured',
          ue: user.id,
          rangeM: centimetres === undefined ? undefined : centimetres / 100,
        }
      : { kind: 'alive' };
  }
  function older(line: string): Report[] {
    try {
      const { results } = olderReport.parse(JSON.parse(line));
      return results.map(({ Addr, Status, D_cm }) =>
        measured(Number(Addr), Status === 'Ok' ? D_cm : undefined),
      );
    } catch {
      return [{ kind: 'garbled' }];
    }
  }

  // A report spans lines and STOP can cut it off, so it counts only once it is whole.
  let report: { expected: number; records: Report[] } | undefined;
  return {
    received(line) {
      const open = report;
      report = undefined;
      const [, expected] = HEADER.exec(line) ?? [];
      if (expected !== undefined) {
        report = { expected: Number(expected), records: [] };
        return [{ kind: open ? 'garbled' : 'alive' }];
      }
      if (line.startsWith('{"Block"')) return older(line);
      const [, address, status, centimetres, end] = RECORD.exec(line) ?? [];
      if (!open || address === undefined) {
        return [
          {
            kind: !open && /^(?:ok|KO|STOP|INITF|RESPF|\w+_NTF:)/.test(line) ? 'alive' : 'garbled',
          },
        ];
      }
      open.records.push(
        measured(
          parseInt(address, 16),
          status === 'SUCCESS' && centimetres ? Number(centimetres) : undefined,
        ),
      );
      if (end === '}')
        return open.records.length === open.expected ? open.records : [{ kind: 'garbled' }];
      if (open.records.length < open.expected) report = open;
      return [];
    },
  };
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
      concatMap(() =>
        greeting(
          link,
          exchange(link, `${start}\r\n`, ACKNOWLEDGED, COMMAND_TIMEOUT_S),
          'DWM3001CDK',
        ),
      ),
      map((reply) => {
        if (reply !== 'ok')
          throw new BeamlockError(
            'WRONG_DEVICE',
            `it answers "${reply}" to "${start}": set options.start for its firmware`,
          );
        return { park: () => stop$ };
      }),
    );
  },
};
