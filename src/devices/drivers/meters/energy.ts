/** From a meter's number to an energy, if it is one. */
import { toDb } from '../../../core/maths/propagation.js';
import type { Report } from '../driver.js';

export const POWER_UNITS = ['dBm', 'dBW', 'W', 'mW', 'uW'] as const;
export type PowerUnit = (typeof POWER_UNITS)[number];

export const DECIMAL = String.raw`[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`;

/** Instruments say "no reading" with 9.91E37, ±9.9E37, −999 and the like. No real energy lies outside these. */
const [LOWEST_DBM, HIGHEST_DBM] = [-200, 100];
const MOST_BLANKS = 40;
const DBM_OF_ONE = { dBm: 0, dBW: 30, W: 30, mW: 0, uW: -30 };

/** A thermal sensor's zero drifts, so its power may be 0 or less. That is no energy either. */
export function dbmOf(value: number, unit: PowerUnit): number | undefined {
  const dbm = DBM_OF_ONE[unit] + (unit.startsWith('dB') ? value : toDb(value));
  return dbm > LOWEST_DBM && dbm < HIGHEST_DBM ? dbm : undefined;
}

/** A meter whose readings are all none must not pass for one that hears nothing. */
export class Blanks {
  private inARow = 0;

  /** `said` is the meter's own text, and `hint` what that may mean. */
  reports(energyDbm: number | undefined, ageS: number, said: string, hint: string): Report[] {
    this.inARow = energyDbm === undefined ? this.inARow + 1 : 0;
    const level: Report = {
      kind: 'level',
      energyDbm,
      ageS,
      ...(energyDbm === undefined && { why: `${said} is no reading; ${hint}` }),
    };
    return this.inARow === MOST_BLANKS
      ? [
          level,
          {
            kind: 'warning',
            message: `its last ${MOST_BLANKS} answers were no readings, such as ${said}; ${hint}`,
          },
        ]
      : [level];
  }
}
