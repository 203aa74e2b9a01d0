import { entryOf } from '../../../core/maths/collections.js';
import { median } from '../../../core/maths/statistics.js';
import type { TableRow } from '../rows.js';
import { serialEpochOf } from '../times.js';
import { about, type Doubt } from './doubt.js';

/** As seconds, a station that reports at over 5 kHz; as days, at least every 17 s. */
const FAST = 2e-4;
/** As seconds, over 500 Hz; as days, at least every 3 minutes. */
const BRISK = 2e-3;
/** As seconds, too seldom to track; as milliseconds, up to 200 Hz. */
const SLOW = 5;

export function timeDoubt(rows: readonly TableRow[]): Doubt | undefined {
  const series = new Map<string, Set<number>>();
  for (const { station = '', ue, timeS, timeText } of rows)
    if (timeText) entryOf(series, `${station} ${ue}`, () => new Set<number>()).add(timeS);
  const steps = [...series.values()]
    .map((times) => [...times])
    .filter((times) => times.length > 2)
    .map((times) => ({
      mean: ((times.at(-1) ?? 0) - (times[0] ?? 0)) / (times.length - 1),
      usual: median(times.slice(1).map((timeS, i) => timeS - (times[i] ?? 0))),
    }));
  const [first] = rows;
  if (!first || steps.length === 0) return undefined;
  const [mean, usual] = [
    median(steps.map((step) => step.mean)),
    median(steps.map((step) => step.usual)),
  ];

  const isSerial = serialEpochOf(first.timeS) !== undefined;
  if (isSerial ? usual < BRISK : mean < FAST)
    return {
      text: `The times, such as ${first.timeText ?? ''}, look like a spreadsheet's or MATLAB's days: as seconds, a station's readings are ${about(usual)} s apart. Give --unit time_s=days, or --unit time_s=s if they are seconds.`,
      grade: isSerial && mean < FAST ? 'refused' : undefined,
    };
  if (usual < SLOW) return undefined;
  const likely = usual < 1e3 * SLOW ? 'ms' : usual < 1e6 * SLOW ? 'us' : 'ns';
  return {
    text: `A station's readings are ${about(usual)} s apart. If the times are not in seconds, give their unit, such as --unit time_s=${likely}; --unit time_s=s says that they are.`,
  };
}
