/** The waterfall's scales, which follow the signal. They move in steps, so the picture does not swim. */
import type { StationSample } from '../sample.js';
import type { Pair } from '../state.js';
import { extentOf, roundStep } from '../ticks.js';

/** With less, noise alone would look like a signal. With more, a main lobe would have one shade. */
const [MIN_DEPTH_DB, MAX_DEPTH_DB, STEP_DB] = [10, 40, 5];
/** Of the readings, this share may lie below the scale. Noise has deep nulls. */
const BELOW_SCALE = 0.1;
/** In beams or degrees, on each side of the peaks. */
const MARGIN = 6;

export function levelRange(samples: readonly StationSample[]): Pair | undefined {
  const levels = Float64Array.from(
    samples.flatMap(({ heard = [] }) => heard),
    ([, dbm]) => dbm,
  ).sort();
  const [low, high] = [levels[Math.floor(BELOW_SCALE * levels.length)], levels.at(-1)];
  if (low === undefined || high === undefined) return undefined;
  const top = STEP_DB * Math.ceil(high / STEP_DB);
  const depth = top - STEP_DB * Math.floor(low / STEP_DB);
  return [top - Math.min(MAX_DEPTH_DB, Math.max(MIN_DEPTH_DB, depth)), top];
}

/** The beams or degrees where the signal was. A station that has no lock shows all that it has searched. */
export function placeRange(samples: readonly StationSample[], [first, last]: Pair): Pair {
  const peaks = samples.flatMap(({ heard, state }) =>
    heard?.length && state === 'locked' ? heard.reduce((a, b) => (b[1] > a[1] ? b : a))[0] : [],
  );
  const searching = samples.slice(samples.findLastIndex(({ state }) => state === 'locked') + 1);
  const searched = searching.flatMap(({ heard = [] }) => heard.map(([place]) => place));
  const [low, high] = extentOf([...peaks, ...searched]);
  if (low > high) return [first, last];
  const step = roundStep((high - low + 2 * MARGIN) / 6);
  return [
    Math.max(first, step * Math.floor((low - MARGIN) / step)),
    Math.min(last, step * Math.ceil((high + MARGIN) / step)),
  ];
}
