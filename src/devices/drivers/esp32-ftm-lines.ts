/** What the lines of ESP-IDF's FTM console mean. */
import type { Timestamps } from '../../core/observations/observation.js';
import type { Decoder, Report } from './driver.js';

/** The counters may or may not wrap at 48 bits. Reading them as if they did is right either way. */
export const BITS = 48;
const MAX_ROWS = 64;
/** Terminal codes, and the prompt, which has no line end and so may stand before any line. */
const DECORATION = /\p{Cc}\[[\d;]*[A-Za-z]|[\0\r]|ftm> ?/gu;
const LOG_PREFIX = /^[EWI] \(\d+\) (?:\w+: ?)?/;
const ECHO = /^(?:\S+> )?ftm -I/;
const UNRECOGNIZED = 'Unrecognized command';
const PROGRESS = /ftm -I|Scanning for|scan done|Requesting FTM|FTM Report/;
const SUCCESS = /Estimated RTT/;

/** By number, from `wifi_ftm_status_t`. */
const STATUSES: Partial<Record<string, string>> = {
  1: 'the responder does not support FTM; start it with the example\'s "ap" command',
  2: 'the responder rejects the request; check that it is an FTM responder, or try other options.frames',
  3: 'the responder does not answer',
  4: 'the exchange failed',
  5: 'no measurement was valid',
  6: 'the session was ended early',
};

/** Trying again cannot cure these. */
const LASTING: readonly [RegExp, cure: string][] = [
  [/FTM Initiator mode not supported/, 'use a chip and a build that can initiate FTM'],
  [/FTM initiator needs Station mode/, 'reset the board, which is an access point now'],
  [/Provide SSID/, "set options.ssid to the responder's"],
  [/Invalid Frame Count/, 'set options.frames to a count that it names'],
];
const PASSING =
  /No matching AP found|Failed to (?:perform scan|start FTM)|FTM procedure.*(?:failed|timed out)/;

const plain = (raw: string): string => raw.replace(DECORATION, '').trim();

/** Whether the line shows that the console is at work on a command, or has finished one. */
export function phaseOf(raw: string): 'busy' | 'succeeded' | 'failed' | undefined {
  const line = plain(raw);
  if (SUCCESS.test(line)) return 'succeeded';
  if (PASSING.test(line) || line === UNRECOGNIZED || cureOf(line)) return 'failed';
  return PROGRESS.test(line) ? 'busy' : undefined;
}

const cureOf = (line: string): string | undefined =>
  LASTING.find(([pattern]) => pattern.test(line))?.[1];

const says = (line: string): string =>
  `it says ${JSON.stringify(line.replace(LOG_PREFIX, '').slice(0, 80))}`;

function whyUnheard(line: string, previous: string): string {
  const [, status] = /\(Status - (\d+)\)/.exec(line) ?? [];
  if (status) return `FTM status ${status}: ${STATUSES[status] ?? 'its meaning is not known'}`;
  if (line.includes('No matching AP'))
    return `${says(line)}: check that the responder is on and in range, and options.ssid`;
  // The Wi-Fi library logs the cause just before the example logs the effect.
  return previous.startsWith('E (') ? `${says(previous)}, and then ${says(line)}` : says(line);
}

export class FtmDecoder implements Decoder {
  private columns: string[] = [];
  private rows: Timestamps[] = [];
  private headerS = 0;
  private previous = '';
  /** A failure may take two lines, of which the first says more. */
  private hasFailed = false;

  constructor(private readonly ue: string) {}

  received(raw: string, timeS: number): Report[] {
    const [line, previous, phase] = [plain(raw), this.previous, phaseOf(raw)];
    this.previous = line;
    if (phase === 'succeeded') return this.succeed(line, timeS);
    if (phase === 'failed') return this.fail(line, previous);
    if (phase === 'busy') this.hasFailed = false;
    // "R" is the echo of what the driver sends to wake the console.
    else if (!LOG_PREFIX.test(line) && !/^R?$/.test(line)) return [{ kind: 'garbled' }];
    const cells = line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim());
    // Builds differ in which columns they print, and in their order.
    if (cells.some((cell) => /^(?:Diag|RTT|T1|RSSI)$/.test(cell)))
      [this.columns, this.rows, this.headerS] = [cells, [], timeS];
    else if (cells.length > 0) return [this.readRow(cells)];
    return [{ kind: 'alive' }];
  }

  /** All rows are printed after the session, so each one's age comes from T2, the initiator's clock. */
  private succeed(line: string, timeS: number): Report[] {
    const { ue, rows, headerS } = this;
    [this.columns, this.rows, this.hasFailed] = [[], [], false];
    const lastT2 = rows.at(-1)?.[1];
    if (lastT2 === undefined) {
      // Without the table, which is off by default, there is still the firmware's own estimate.
      const [, metres] = /Estimated Distance - (\d{1,6}(?:\.\d+)?) meters/.exec(line) ?? [];
      return [{ kind: 'measured', ue, rangeM: metres === undefined ? undefined : Number(metres) }];
    }
    return rows.map((timestamps) => {
      const ageS = timeS - headerS + 1e-12 * Number(BigInt.asUintN(BITS, lastT2 - timestamps[1]));
      return { kind: 'measured', ue, timestamps, ageS };
    });
  }

  private fail(line: string, previous: string): Report[] {
    // A command that was damaged on its way says nothing about the firmware.
    if (this.hasFailed || (line === UNRECOGNIZED && !ECHO.test(previous)))
      return [{ kind: 'alive' }];
    [this.columns, this.rows, this.hasFailed] = [[], [], true];
    const cure = line === UNRECOGNIZED ? "flash ESP-IDF's FTM example" : cureOf(line);
    if (cure) return [{ kind: 'refused', reason: `${says(line)}: ${cure}` }];
    return [
      { kind: 'measured', ue: this.ue },
      { kind: 'warning', message: whyUnheard(line, previous) },
    ];
  }

  private readRow(cells: string[]): Report {
    const { columns, rows } = this;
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
}
