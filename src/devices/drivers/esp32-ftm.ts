/** The console of ESP-IDF's Wi-Fi FTM example, on the initiator. */
import { concat, ignoreElements, map, repeat } from 'rxjs';
import { z } from 'zod';
import { BeamlockError } from '../../core/errors.js';
import type { Timestamps } from '../../core/observations/observation.js';
import type { Device } from '../../site/devices.js';
import type { Decoder, Driver, Report } from './driver.js';
import { exchange, greeting, optionsOf } from './greeting.js';

const options = z.strictObject({
  ssid: z
    .string()
    .regex(/^\w[\w.-]{0,31}$/, 'use letters, digits, "_", "." and "-"')
    .optional(),
  frames: z.literal([8, 16, 24, 32, 64]).default(32),
});

const SESSION_TIMEOUT_S = 5;
const SESSION_END = /Estimated RTT|FTM procedure.*failed/;
const MAX_ROWS = 64;
/** The counters may or may not wrap at 48 bits. Reading them as if they did is right either way. */
const BITS = 48;
/** Colour codes, and the prompt, which has no line end and so may stand before any line. */
const DECORATION = /\p{Cc}\[[\d;]*m|ftm> ?/gu;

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
  let columns: string[] = [];
  let rows: Timestamps[] = [];
  let headerS = 0;

  /** All rows are printed after the session, so each one's age comes from T2, the initiator's clock. */
  function endSession(line: string, timeS: number, ue: string): Report[] {
    const all = rows;
    [columns, rows] = [[], []];
    const lastT2 = all.at(-1)?.[1];
    if (lastT2 === undefined) {
      // Without the table, which is off by default, there is still the firmware's own estimate.
      const [, metres] = /Estimated Distance - (\d{1,6}(?:\.\d+)?) meters/.exec(line) ?? [];
      return [{ kind: 'measured', ue, rangeM: metres === undefined ? undefined : Number(metres) }];
    }
    return all.map((timestamps) => {
      const ageS = timeS - headerS + 1e-12 * Number(BigInt.asUintN(BITS, lastT2 - timestamps[1]));
      return { kind: 'measured', ue, timestamps, ageS };
    });
  }

  function readRow(cells: string[]): Report {
    const cell = (name: string): string => cells[columns.indexOf(name)] ?? '';
    if (cell('RTT') === 'INVALID' || !columns.includes('T1')) return { kind: 'alive' };
    const texts = ['T1', 'T2', 'T3', 'T4'].map(cell);
    if (cells.length !== columns.length || !texts.every((text) => /^\d{1,20}$/.test(text)))
      return { kind: 'garbled' };
    const [t1 = 0n, t2 = 0n, t3 = 0n, t4 = 0n] = texts.map(BigInt);
    // The lines have no checksum, but the RTT column serves as one.
    if (cell('RTT') && cell('RTT') !== String(BigInt.asIntN(BITS, t4 - t1 - (t3 - t2))))
      return { kind: 'garbled' };
    if (rows.length < MAX_ROWS) rows.push([t1, t2, t3, t4]);
    return { kind: 'alive' };
  }

  return {
    received(raw, timeS) {
      const line = raw.replace(DECORATION, '');
      if (SESSION_END.test(line)) return endSession(line, timeS, user.id);
      if (!/^(?:[EWI] \(\d+\) |ftm -I|$)/.test(line)) return [{ kind: 'garbled' }];
      const cells = line
        .split('|')
        .slice(1, -1)
        .map((cell) => cell.trim());
      // Builds differ in which columns they print, and in their order.
      if (cells.some((cell) => /^(?:Diag|RTT|T1|RSSI)$/.test(cell)))
        [columns, rows, headerS] = [cells, [], timeS];
      else if (cells.length > 0) return [readRow(cells)];
      return [{ kind: 'alive' }];
    },
  };
}

export const esp32FtmDriver: Driver = {
  baud: 115_200,
  silenceS: SESSION_TIMEOUT_S + 1,
  freeRunning: true,
  decoder,
  control(link, device) {
    const { ssid, frames } = optionsOf(device, 'radio', options);
    // One command gives one session.
    const session$ = exchange(
      link,
      `ftm -I${ssid ? ` -s ${ssid}` : ''} -c ${frames}\n`,
      SESSION_END,
      SESSION_TIMEOUT_S,
    );
    return concat(
      greeting(link, session$, 'FTM console').pipe(map(() => ({}))),
      session$.pipe(repeat(), ignoreElements()),
    );
  },
};
