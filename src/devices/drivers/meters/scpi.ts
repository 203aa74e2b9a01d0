/** A spectrum analyser, by its marker, or a power sensor, in SCPI. It is sent only what a reading needs. */
import {
  concat,
  concatMap,
  defaultIfEmpty,
  defer,
  EMPTY,
  first,
  ignoreElements,
  map,
  repeat,
  take,
  type Observable,
} from 'rxjs';
import { z } from 'zod';
import { BeamlockError } from '../../../core/errors.js';
import type { Device } from '../../../site/devices.js';
import { after } from '../../clock.js';
import type { Decoder, Driver, Link, Report } from '../driver.js';
import { exchange, oneAtATime, reportsOf, request } from '../exchange.js';
import { greeting, optionsOf } from '../greeting.js';
import { Blanks, dbmOf, DECIMAL } from './energy.js';

const positive = z.number().positive();

export const scpiOptions = z.strictObject({
  /** Default: by its answer to *IDN?. */
  kind: z.enum(['analyser', 'sensor']).optional(),
  /** What is not given stays as it is set on the instrument. */
  frequency_hz: positive.optional(),
  span_hz: z.number().nonnegative().optional(),
  rbw_hz: positive.optional(),
  sweep_s: positive.optional(),
  averages: z.int().min(1).optional(),
  /** For one reading. */
  timeout_s: positive.max(100).default(5),
});

type Options = z.output<typeof scpiOptions>;

const REPLY_TIMEOUT_S = 2;
const POLL_S = 0.005;
/** Of STAT:OPER:COND?. */
const MEASURING_BIT = 16;
const IDENTITY = /^[^,]+,[^,]+,/;
const SENSOR = /\bNRP|\b[UL]20\d\d|\bN19\d\d|power/i;
const ERROR = /^([-+]?\d+)(?:,.*)?$/;
const VALUE = new RegExp(`^(${DECIMAL})(?:,.*)?$`);
const [MARKER_QUERY, SENSOR_QUERY, UNIT_SETTING] = ['CALC:MARK1:Y?', 'FETCH?', 'UNIT:POW DBM'];
/** Makers differ in how a marker is switched on. */
const MARKER_SETTINGS = ['CALC:MARK1:MODE POS', 'CALC:MARK1:STAT ON'];

const isError = (line: string): boolean => Number(ERROR.exec(line)?.[1] ?? 0) !== 0;

function decoder(device: Device): Decoder {
  optionsOf(device, 'meter', scpiOptions);
  const blanks = new Blanks();
  let [setting, query, triggeredS, takesUnit] = ['', '', 0, true];
  return {
    sent(line, timeS) {
      if (/^INIT(?:;|:IMM)/.test(line)) triggeredS = timeS;
      if (line.endsWith('?')) query = line;
      else setting = line;
    },
    received(line, timeS) {
      const asked = query;
      query = '';
      if (asked === 'SYST:ERR?' && setting === UNIT_SETTING && isError(line)) {
        takesUnit = false;
        return [
          {
            kind: 'warning',
            message: `"${UNIT_SETTING}" got ${line}, so an analyser is taken to read in dBm, and a sensor in watts`,
          },
        ];
      }
      if (asked !== MARKER_QUERY && asked !== SENSOR_QUERY)
        return [{ kind: asked ? 'alive' : 'late' }];
      const [, value] = VALUE.exec(line) ?? [];
      if (value === undefined) return [{ kind: 'garbled' }];
      const energyDbm = dbmOf(Number(value), asked === SENSOR_QUERY && !takesUnit ? 'W' : 'dBm');
      const hint =
        asked === MARKER_QUERY ? 'its marker may be off, or off the screen' : 'it may need zeroing';
      return blanks.reports(energyDbm, (timeS - triggeredS) / 2, line, hint);
    },
  };
}

function settingsOf(
  isSensor: boolean,
  { frequency_hz, span_hz, rbw_hz, sweep_s, averages }: Options,
): string[] {
  const given = (header: string, value?: number): string[] =>
    value === undefined ? [] : [`${header} ${value}`];
  const own = isSensor
    ? [
        ...given('SENS:FREQ', frequency_hz),
        ...(averages ? ['SENS:AVER:COUN:AUTO OFF', `SENS:AVER:COUN ${averages}`] : []),
      ]
    : [
        ...given('FREQ:CENT', frequency_hz),
        ...given('FREQ:SPAN', span_hz),
        ...given('BAND:RES', rbw_hz),
        ...given('SWE:TIME', sweep_s),
      ];
  return ['INIT:CONT OFF', ...own];
}

class Instrument {
  constructor(
    private readonly link: Link,
    private readonly options: Options,
  ) {}

  /** Completes when it is ready to read. */
  setUp(isSensor: boolean): Observable<never> {
    const stranger = (
      isSensor ? (['span_hz', 'rbw_hz', 'sweep_s'] as const) : (['averages'] as const)
    ).find((key) => this.options[key] !== undefined);
    if (stranger)
      throw new BeamlockError(
        'WRONG_DEVICE',
        `it is taken for ${isSensor ? 'a sensor' : 'an analyser'}, which has no ${stranger}; remove that, or set options.kind`,
      );
    const needed$ = concat(
      ...settingsOf(isSensor, this.options).map((setting) => this.set(setting)),
    ).pipe(
      map((refusal) => {
        if (refusal) throw new BeamlockError('WRONG_DEVICE', refusal);
      }),
    );
    // Some need neither: the peak search switches the marker on.
    const marker$ = isSensor
      ? EMPTY
      : concat(...MARKER_SETTINGS.map((setting) => this.set(setting))).pipe(
          first((refusal) => !refusal, ''),
        );
    return concat(this.tell('*CLS'), needed$, this.set(UNIT_SETTING), marker$).pipe(
      ignoreElements(),
    );
  }

  read(isSensor: boolean): Observable<Report> {
    const {
      link,
      options: { timeout_s },
    } = this;
    const measured$ = defer(() => {
      const untilS = link.clock.nowS() + timeout_s;
      return this.ask('STAT:OPER:COND?', VALUE).pipe(
        repeat({ delay: () => after(link.clock, POLL_S) }),
        first((bits) => {
          if (link.clock.nowS() > untilS)
            throw new BeamlockError(
              'NO_ANSWER',
              `it was still measuring after ${timeout_s} s; lower its averaging, or raise options.timeout_s`,
            );
          return (Number(bits) & MEASURING_BIT) === 0;
        }),
      );
    });
    const steps = isSensor
      ? [this.tell('INIT:IMM'), measured$, this.ask(SENSOR_QUERY, /./, timeout_s)]
      : [
          this.ask('INIT;*OPC?', /./, timeout_s),
          this.tell('CALC:MARK1:MAX'),
          this.ask(MARKER_QUERY, /./),
        ];
    return reportsOf(link, concat(...steps));
  }

  private tell(command: string): Observable<never> {
    return defer(() => {
      this.link.send(`${command}\n`);
      return EMPTY;
    });
  }

  /** Settings get no reply, so it is asked for its error. Emits that, or nothing but ''. */
  private set(setting: string): Observable<string> {
    return concat(
      this.tell(setting),
      request(this.link, 'SYST:ERR?\n', ERROR, REPLY_TIMEOUT_S),
    ).pipe(map((line) => (isError(line) ? `"${setting}" got ${line}` : '')));
  }

  /** A query that it does not know gets no reply, and its reason waits in the queue of errors. */
  private ask(query: string, reply: RegExp, timeoutS = REPLY_TIMEOUT_S): Observable<string> {
    const { link } = this;
    const failure$ = exchange(link, 'SYST:ERR?\n', /^[-+]?\d+,/, REPLY_TIMEOUT_S / 2).pipe(
      defaultIfEmpty(''),
      map((line) => {
        const cure =
          timeoutS === REPLY_TIMEOUT_S
            ? ''
            : '; if a reading takes longer, raise options.timeout_s';
        throw new BeamlockError(
          'NO_ANSWER',
          isError(line)
            ? `"${query}" got ${line}`
            : `no answer to "${query}" in ${timeoutS} s${cure}`,
        );
      }),
    );
    return concat(exchange(link, `${query}\n`, reply, timeoutS), failure$).pipe(take(1));
  }
}

export const scpiDriver: Driver = {
  baud: 115_200,
  // It speaks only when asked, and each request has a limit of its own.
  silenceS: Infinity,
  freeRunning: true,
  decoder,
  control(link, device) {
    const options = optionsOf(device, 'meter', scpiOptions);
    const instrument = new Instrument(link, options);
    return greeting(
      link,
      exchange(link, '*IDN?\n', IDENTITY, REPLY_TIMEOUT_S / 2),
      'SCPI instrument',
      3,
    ).pipe(
      concatMap((identity) => {
        const isSensor = options.kind ? options.kind === 'sensor' : SENSOR.test(identity);
        return concat(
          instrument.setUp(isSensor),
          oneAtATime((queued) => ({ read: () => queued(instrument.read(isSensor)) })),
        );
      }),
    );
  },
};
