/** The cells of a time column, as seconds. */
import { BadCell, quoted, type Cells } from './cells.js';
import { clockOf, dateS } from './dates.js';
import { exactOf, product, textOf } from './exact.js';
import type { Unit } from './units.js';

/** No Unix time in seconds is this large, and only nanoseconds reach the second figure. */
const TOO_MANY_SECONDS = 1e11;
const NANOSECONDS_FROM = 1e17;

/** The day number of 1 January 1970 in spreadsheets, in MATLAB and as a Julian date. */
const SERIAL_EPOCHS = [25_569, 719_529, 2_440_587.5];
const SERIAL_DAYS = 130 * 365;
/** A serial is good to about 10 µs, and rounding to that restores the time that was meant. */
const SERIAL_STEPS_A_SECOND = 1e5;

/** Beyond this share of a day, a step of the clock may be either way round. */
const LONG_STEP = 1 / 24;

export interface Time {
  readonly timeS: number;
  /** Of a plain number: its own digits, as seconds. */
  readonly timeText?: string;
}

/** Shared by the files of one log, so that one which begins after midnight is put on the next day. */
export interface FirstClock {
  timeS?: number;
}

/** Defined if, as a date serial, it would lie between 1970 and 2100. */
export function serialEpochOf(days: number): number | undefined {
  return SERIAL_EPOCHS.find((epoch) => days >= epoch && days < epoch + SERIAL_DAYS);
}

export class Times {
  private last?: { text: string; time: Time };
  private lastClockS?: number;
  private epochDays?: number;
  /** 0 where the times have a date or are numbers. */
  private periodS?: number;

  constructor(
    private readonly cells: Cells,
    private readonly onDoubt: (doubt: string) => void,
    private readonly firstClock: FirstClock = {},
  ) {}

  read(text: string, unit?: Unit): Time {
    if (text !== this.last?.text) this.last = { text, time: this.parse(text, unit) };
    return this.last.time;
  }

  private parse(text: string, unit?: Unit): Time {
    const isNumber = /^-?\d*[.,]?\d*$/.test(text);
    const clock = isNumber ? undefined : clockOf(text);
    const unixS = isNumber || clock ? undefined : dateS(text, unit?.name);
    const time = clock
      ? { timeS: clock.intoS }
      : unixS === undefined
        ? this.ofNumber(text, unit)
        : { timeS: unixS };
    const periodS = clock?.periodS ?? 0;
    if (periodS !== (this.periodS ??= periodS))
      throw new BadCell(`${quoted(text)} is not written as the times above it are`);
    return clock ? { timeS: this.unwrapped(text, time.timeS, periodS) } : time;
  }

  private ofNumber(text: string, unit?: Unit): Time {
    const plain = this.cells.plain(text);
    if (plain === undefined) throw new BadCell('is empty');
    const value = Number(plain);
    const size = unit?.size ?? 1;
    if (size === 1 && Math.abs(value) < TOO_MANY_SECONDS) return { timeS: value, timeText: plain };
    const isNanoseconds = size === 1 && value >= NANOSECONDS_FROM;
    if (!isNanoseconds && Math.abs(value * size) >= TOO_MANY_SECONDS)
      throw tooLarge(text, value, unit);
    if (unit?.name === 'days') {
      const timeS = (value - (this.epochDays ??= serialEpochOf(value) ?? 0)) * size;
      return { timeS: Math.round(timeS * SERIAL_STEPS_A_SECOND) / SERIAL_STEPS_A_SECOND };
    }
    const given = exactOf(plain);
    const seconds = product(given, exactOf(String(isNanoseconds ? 1e-9 : size)));
    // Spreadsheets show long integers in six digits or so.
    if (given.exponent > 0 && seconds.exponent > 0 && value >= TOO_MANY_SECONDS)
      throw new BadCell(`${quoted(text)} has lost digits; save the times in full`, true);
    const timeText = textOf(seconds);
    return { timeS: Number(timeText), timeText };
  }

  /** Seconds from the midnight before the log's first row. */
  private unwrapped(text: string, intoS: number, periodS: number): number {
    const nearS = this.lastClockS ?? (this.firstClock.timeS ??= intoS);
    let timeS = intoS + periodS * Math.round((nearS - intoS) / periodS);
    if (this.lastClockS !== undefined && Math.abs(timeS - nearS) > LONG_STEP * periodS) {
      // A clock that reads later than before has not gone back, however long the pause.
      const onSameDayS = intoS + periodS * Math.floor(nearS / periodS);
      const isPlainPause = timeS === onSameDayS && timeS > nearS;
      timeS = Math.max(timeS, onSameDayS);
      if (!isPlainPause)
        this.onDoubt(
          `${text} was taken as ${Math.round(Math.abs(timeS - nearS) / 60)} minutes ${timeS > nearS ? 'after' : 'before'} the row above. If that is wrong, save the times with their dates.`,
        );
    }
    this.lastClockS = timeS;
    return timeS;
  }
}

function tooLarge(text: string, value: number, unit?: Unit): BadCell {
  const likely = value < 1e3 * TOO_MANY_SECONDS ? 'ms' : value < NANOSECONDS_FROM ? 'us' : 'ns';
  return new BadCell(
    `${quoted(text)} is too large for ${unit?.size === 1 || !unit ? 'seconds' : unit.name}; give its unit, such as --unit time_s=${likely}`,
    true,
  );
}
