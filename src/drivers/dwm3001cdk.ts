/** A Qorvo DWM3001CDK with the CLI firmware: UWB ranges, and no angle. */
import { map, switchMap } from 'rxjs';
import { z } from 'zod';
import { BeamlockError } from '../errors.js';
import type { Device } from '../site/devices.js';
import type { Decoder, Driver, Report } from './driver.js';
import { exchange, greeting, optionsOf } from './greeting.js';

const options = z.strictObject({
  /** Other commands can overwrite the board's calibration. */
  start: z
    .string()
    .regex(/^(INITF|RESPF)( [ -~]{1,200})?$/, 'give one INITF or RESPF command')
    .default('INITF'),
  /** Each user's address, in the site's order. A lone user needs none. */
  addresses: z.array(z.int().min(0).max(0xffff)).optional(),
});

const REPLY_TIMEOUT_S = 1;
const HEADER = /^SESSION_INFO_NTF: \{.*n_measurements=(\d{1,2})$/;
/** Field names hold brackets, so only the last one ends a record. */
const RECORD =
  /^\[mac_address=(0x[\da-f]{4}), status="\w+"(?:, distance\[cm\]=(-?\d{1,7}))?(?:, [\w[\]]+=-?[\d.]+)*\]([;}])$/;
/** Older firmware prints one JSON object for each round. */
const OLD_REPORT = /^\{"Block":.*\]\s*\}$/;
const OLD_RECORD = /"Addr":"(0x[\da-fA-F]{4})","Status":"(?:Err"|Ok","D_cm":(-?\d{1,7})[,}])/g;
const REFUSAL = /^(KO$|error )/;
const CHATTER = /^(ok$|STOP$|INITF|RESPF|SESSION_STATUS_NTF: )/;

function decoder(device: Device): Decoder {
  const { addresses } = optionsOf(device, 'radio', options);
  if ((addresses?.length ?? 1) !== device.users.length)
    throw new BeamlockError(
      'BAD_SITE',
      `${device.name} options: addresses: give one for each user`,
    );
  let open: { count: number; records: Report[] } | undefined;

  function measured([, address, cm]: RegExpExecArray): Report {
    const user = device.users[addresses?.indexOf(Number(address)) ?? 0];
    if (!user) return { kind: 'alive' };
    return { kind: 'measured', ue: user.id, rangeM: cm ? Number(cm) / 100 : undefined };
  }

  return {
    received(line) {
      const header = HEADER.exec(line);
      if (header) {
        const kind = open ? 'garbled' : 'alive';
        open = { count: Number(header[1]), records: [] };
        return [{ kind }];
      }
      const record = RECORD.exec(line);
      if (record && open) {
        const { count, records } = open;
        records.push(measured(record));
        const last = record[3] === '}';
        if (!last && records.length < count) return [{ kind: 'alive' }];
        open = undefined;
        return last && records.length === count ? records : [{ kind: 'garbled' }];
      }
      if (OLD_REPORT.test(line)) return [...line.matchAll(OLD_RECORD)].map(measured);
      if (REFUSAL.test(line)) return [{ kind: 'refused', reason: line }];
      return [{ kind: CHATTER.test(line) ? 'alive' : 'garbled' }];
    },
  };
}

export const dwm3001cdkDriver: Driver = {
  baud: 115_200,
  silenceS: 2,
  freeRunning: true,
  decoder,
  control(link, device) {
    const { start } = optionsOf(device, 'radio', options);
    const stop$ = exchange(link, 'STOP\r\n', /^(ok|KO)$/, REPLY_TIMEOUT_S);
    const start$ = exchange(link, `${start}\r\n`, /^ok$/, REPLY_TIMEOUT_S);
    return greeting(link, stop$, 'DWM3001CDK').pipe(
      switchMap(() => greeting(link, start$, `DWM3001CDK that takes "${start}"`)),
      map(() => ({ park: () => stop$ })),
    );
  },
};
