/** A codebook that calibration has measured, regular or not. It holds the orientation error already. */
import { maxBy } from '../maths/collections.js';
import { toDb } from '../maths/propagation.js';
import { median, Moments } from '../maths/statistics.js';
import type { Codebook } from './codebook.js';
import { angleOfSine } from './direction.js';
import { allBeams } from './lens.js';
import { Pattern, type Match } from './pattern.js';
import { rising } from './places.js';
import type { Heard } from './reception.js';
import type { Scan } from './scan.js';

/** A first window has this many beams: the strongest, and those that change most across the region. */
const [STRONGEST, TELLING] = [2, 4];
const GROWTH = 1.7;
const WINDOWS = 3;
/** A match that is less certain than this share of a lobe needs more beams. */
const SHARP = 1 / 4;

export function measuredCodebook(pattern: Pattern): Codebook {
  const { trials, rows, fit } = pattern;
  const beams = allBeams(rows[0]!.gainsDb.length);
  const [fromRad, toRad] = [rows[0]!.aoaRad, rows.at(-1)!.aoaRad];
  const peaksRad = beams.map(
    (beam) => maxBy(rows, (row) => row.gainsDb[beam - 1] ?? -Infinity)!.aoaRad,
  );
  const peakGain = median(trials.map(({ gains }) => Math.max(...gains)));
  const lobeRad = usualLobeRad(pattern);
  const bestAt = (gains: Float64Array): number => maxBy(beams, (beam) => gains[beam - 1]!)!;

  // A slot asks about one scan several times, while it grows.
  const matches = new WeakMap<Scan, { size: number; match?: Match }>();
  function matchOf({ raw, omitsWeak }: Heard): Match | undefined {
    if (matches.get(raw)?.size !== raw.size)
      matches.set(raw, { size: raw.size, match: pattern.match(raw, omitsWeak) });
    return matches.get(raw)?.match;
  }

  /** By the variance of their amplitude over the angles within reach. */
  function mostTelling(aoaRad: number, reachRad: number, among: readonly number[]): number[] {
    const stops = Math.min(64, 2 * Math.ceil((3 * reachRad) / lobeRad) + 2);
    const spreads = beams.map(() => new Moments());
    for (let stop = 0; stop <= stops; stop++) {
      const gains = pattern.gainsAt(aoaRad + reachRad * ((2 * stop) / stops - 1));
      for (const beam of among) spreads[beam - 1]!.add(Math.sqrt(gains[beam - 1]!));
    }
    const telling = spreads.map(({ variance = 0 }) => variance);
    return among.toSorted((a, b) => telling[b - 1]! - telling[a - 1]!);
  }

  return {
    ordered: false,
    lobe: { across: lobeRad, up: 1 },
    widest: 1,
    unevenness: 0.01,
    directionOf: (beam) => ({ aoaRad: peaksRad[beam - 1]! }),
    beamTowards: ({ aoaRad }) => bestAt(pattern.gainsAt(aoaRad)),
    covers: ({ aoaRad }) => aoaRad >= fromRad && aoaRad <= toRad,
    around(beam, count) {
      const gains = pattern.gainsAt(peaksRad[beam - 1]!);
      return rising(beams.toSorted((a, b) => gains[b - 1]! - gains[a - 1]!).slice(0, count));
    },
    *windows({ aoaRad, sigmaRad }) {
      const gains = pattern.gainsAt(aoaRad);
      const strongest = beams.toSorted((a, b) => gains[b - 1]! - gains[a - 1]!).slice(0, STRONGEST);
      const others = beams.filter((beam) => !strongest.includes(beam));
      for (
        let window = 0, reachRad = sigmaRad + lobeRad / 2;
        window < WINDOWS;
        window++, reachRad *= GROWTH ** 2
      ) {
        const count = Math.round((TELLING * (reachRad + lobeRad)) / (1.5 * lobeRad));
        yield rising([...strongest, ...mostTelling(aoaRad, reachRad, others).slice(0, count)]);
      }
    },
    lacking(heard) {
      const match = matchOf(heard);
      const unheard = beams.filter((beam) => !heard.raw.has(beam));
      if (!match) return [];
      const { aoaRad, sigmaRad } = match;
      const doubtRad = Math.sqrt(Math.max(0, sigmaRad ** 2 - fit.sigmaRad ** 2));
      const more =
        doubtRad > SHARP * lobeRad
          ? mostTelling(aoaRad, 2 * doubtRad, unheard).slice(0, heard.raw.size >> 1)
          : [];
      return rising([...new Set([bestAt(pattern.gainsAt(aoaRad)), ...more])]).filter(
        (beam) => !heard.raw.has(beam),
      );
    },
    fit(heard) {
      const match = matchOf(heard);
      return match?.holdsSignal
        ? { aoaRad: match.aoaRad, sigmaRad: match.sigmaRad, mayBeNoise: match.mayBeNoise }
        : undefined;
    },
    gain: (beam, { across }) => pattern.gainsAt(angleOfSine(across))[beam - 1]! / peakGain,
    // A pattern holds no absolute gain, so its best beam is the reference.
    lossDb({ beam, angleRad }, { aoaRad }) {
      const gains = pattern.gainsAt(aoaRad);
      return toDb(
        gains[bestAt(gains) - 1]! / gains[(beam ?? bestAt(pattern.gainsAt(angleRad))) - 1]!,
      );
    },
  };
}

/** The median span over which the best beam for an angle stays within 3 dB of its gain there. */
function usualLobeRad({ trials, stepRad }: Pattern): number {
  const spans = trials.map(({ gains }, at) => {
    const best = gains.indexOf(Math.max(...gains));
    const holds = (i: number): boolean => (trials[i]?.gains[best] ?? 0) >= gains[best]! / 2;
    let [low, high] = [at, at];
    while (holds(low - 1)) low--;
    while (holds(high + 1)) high++;
    return high - low + 1;
  });
  return stepRad * median(spans);
}
