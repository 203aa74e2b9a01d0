import { median } from '../../../core/maths/statistics.js';
import type { TableRow } from '../rows.js';
import { about, type Doubt } from './doubt.js';

const MAX_VALUES = 100_000;
/** No level in decibels is higher, or so many times its usual one. */
const [MAX_DB, MAX_PEAK] = [200, 20];

/** Levels that are all positive may be an SNR in dB, but those are neither tiny nor far apart. */
export function energyDoubt(rows: readonly TableRow[]): Doubt | undefined {
  const values: number[] = [];
  let highest = 0;
  for (const { energy, level, sweep } of rows) {
    for (const value of sweep ?? [energy?.[1] ?? level?.energyDbm ?? NaN]) {
      if (Number.isNaN(value) || values.length >= MAX_VALUES) continue;
      values.push(value);
      highest = Math.max(highest, value);
    }
  }
  if (highest === 0) return undefined;
  const usual = median(values.map(Math.abs));
  // Where noise was subtracted, some powers are slightly negative.
  const isSigned = values.some((value) => value < -highest / MAX_PEAK);
  if (isSigned || (highest > 1 && highest < MAX_DB && highest < MAX_PEAK * usual)) return undefined;
  return {
    text: `The energies look like linear power, not decibels: most are near ${about(usual)}, and the highest is ${about(highest)}. Give their unit, such as --unit energy_dbm=mW, or --unit energy_dbm=dBm if they are decibels.`,
  };
}
