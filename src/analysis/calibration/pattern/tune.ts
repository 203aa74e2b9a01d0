/** How a log's sweeps are best made into a pattern and compared with it, by cross-validation. */
import {
  Pattern,
  type Match,
  type PatternFit,
  type PatternRow,
} from '../../../core/beams/pattern.js';
import { entryOf, maxBy } from '../../../core/maths/collections.js';
import { radians } from '../../../core/maths/geometry.js';
import { median, spread, sum } from '../../../core/maths/statistics.js';
import { MIN_SAMPLES } from '../fit.js';
import { FOLDS, foldsOf } from '../held-out.js';
import { floorsOf, tableOf, type Sweep, type TableOptions } from './table.js';

const WIDTHS_DEG = [0.5, 0.25, 1, 2, 4];
const DEPTHS_DB = [30, 20, 12, 6, 0];
const TEMPERATURES = [1, 2, 0.5, 4, 8, 16];
/** Enough to choose by: sweeps to build from, and sweeps to try. */
const [MAX_BUILT, MAX_TRIED] = [1200, 400];
/** Another day's levels will differ by at least this. */
const LEAST_LEVEL_SIGMA_DB = 3;
/** Another day's mounting and truth will differ by at least this, so finer differences choose nothing. */
const LEAST_SIGMA_RAD = radians(0.3);
/** A later choice must lower the loss by this for each place, so that chance does not decide. */
const MARGIN = 0.02;
const LEAST_SCATTER_DB = 0.02;
/** The stated sigma holds at least this share of held-out errors within three of itself. */
const WITHIN_3_SIGMAS = 0.93;

export interface Recipe extends PatternFit, TableOptions {}

interface Trial {
  readonly recipe: Recipe;
  readonly results: readonly { truth: number; match?: Match }[];
  /** The mean −ln of the density that it gave the truth. */
  readonly loss: number;
  readonly sigmaRad: number;
}

/** It changes one thing at a time, and keeps what predicts better. Undefined if too few sweeps hold signal. */
export function tune(all: readonly Sweep[], beams: number): Recipe | undefined {
  const sweeps = thinned(all, MAX_BUILT);
  const attempt = attempter(sweeps, beams);
  const weakestDbm = Math.min(...sweeps.map(({ scan }) => Math.min(...scan.values())));
  const isPartial = sweeps.some(({ scan, isWhole }) => scan.size < beams && !isWhole);
  const first: Recipe = {
    widthRad: radians(1),
    depthDb: 12,
    temperature: 1,
    levelDbm: 0,
    levelSigmaDb: Infinity,
    scatterDb: 0.3,
    sigmaRad: 0,
  };

  const kinds = [undefined, floorsOf(sweeps, beams)].flatMap((floorsDbm) =>
    (isPartial ? [undefined, weakestDbm] : [undefined]).map((sensitivityDbm) => ({
      ...first,
      floorsDbm,
      sensitivityDbm,
    })),
  );
  const bestOf = (recipes: readonly Recipe[]): Trial =>
    maxBy(recipes.map(attempt).entries(), ([i, { loss }]) => -loss - MARGIN * i)![1];
  let best = bestOf(kinds.map((recipe) => informed(attempt(recipe))));
  const vary = (changes: readonly Partial<Recipe>[]): void => {
    best = bestOf(changes.map((change) => ({ ...best.recipe, ...change })));
  };
  vary(
    DEPTHS_DB.map((depthDb) => ({
      depthDb,
      scatterDb: best.recipe.scatterDb * Math.min(1, 2 ** ((depthDb - first.depthDb) / 6)),
    })),
  );
  vary(WIDTHS_DEG.map((widthDeg) => ({ widthRad: radians(widthDeg) })));
  vary(TEMPERATURES.map((temperature) => ({ ...informed(best), temperature })));

  const found = best.results.flatMap(({ truth, match }) =>
    match?.holdsSignal ? [{ truth, match }] : [],
  );
  if (found.length < MIN_SAMPLES) return undefined;
  const wanted = found
    .map(({ truth, match }) => ((match.aoaRad - truth) / 3) ** 2 - match.sigmaRad ** 2)
    .sort((a, b) => a - b);
  const variance = Math.max(
    best.sigmaRad ** 2,
    wanted[Math.floor(WITHIN_3_SIGMAS * wanted.length)]!,
  );
  return { ...best.recipe, sigmaRad: Math.sqrt(variance) };
}

export function patternFrom(
  sweeps: readonly Sweep[],
  beams: number,
  recipe: Recipe,
): Pattern | undefined {
  const { rows } = tableOf(sweeps, beams, recipe);
  return rows.length < 2 ? undefined : new Pattern(rows, recipe);
}

function attempter(sweeps: readonly Sweep[], beams: number): (recipe: Recipe) => Trial {
  const truths = sweeps.map(({ truth }) => truth);
  const { folds } = foldsOf(truths);
  const spanRad = Math.max(...truths) - Math.min(...truths);
  const tables = new Map<string, PatternRow[]>();
  return (recipe) => {
    const results = [...new Set(folds)].flatMap((fold) => {
      const key = [fold, recipe.widthRad, recipe.sensitivityDbm, recipe.floorsDbm?.length].join();
      const rows = entryOf(
        tables,
        key,
        () =>
          tableOf(
            sweeps.filter((_, i) => folds[i] !== fold),
            beams,
            recipe,
          ).rows,
      );
      const pattern = rows.length < 2 ? undefined : new Pattern(rows, recipe);
      return thinned(
        sweeps.filter((_, i) => folds[i] === fold),
        MAX_TRIED / FOLDS,
      ).map(({ scan, truth }) => ({ truth, match: pattern?.match(scan, true) }));
    });
    const sigmas = Array.from({ length: 24 }, (_, i) => LEAST_SIGMA_RAD * 1.25 ** i);
    const sigmaRad = maxBy(sigmas, (each) => -lossOf(results, each, spanRad))!;
    return { recipe, results, sigmaRad, loss: lossOf(results, sigmaRad, spanRad) };
  };
}

/** Under Student's t with four degrees of freedom. No angle is as good as any angle of the span. */
function lossOf(results: Trial['results'], sigmaRad: number, spanRad: number): number {
  const losses = results.map(({ truth, match }) => {
    if (!match?.holdsSignal) return Math.log(spanRad);
    const variance = match.sigmaRad ** 2 + sigmaRad ** 2;
    return (
      Math.log(Math.sqrt(variance) / 0.375) +
      2.5 * Math.log1p((match.aoaRad - truth) ** 2 / (4 * variance))
    );
  });
  return sum(losses) / losses.length;
}

/** The recipe with the level and the scatter that its trial showed. */
function informed({ recipe, results }: Trial): Recipe {
  const matches = results.flatMap(({ match }) => (match?.holdsSignal ? [match] : []));
  if (matches.length === 0) return recipe;
  const levelDbm = median(matches.map((match) => match.levelDbm));
  return {
    ...recipe,
    levelDbm,
    levelSigmaDb: Math.max(
      LEAST_LEVEL_SIGMA_DB,
      spread(matches.map((match) => match.levelDbm - levelDbm)),
    ),
    scatterDb: Math.max(LEAST_SCATTER_DB, median(matches.map(({ scatterDb }) => scatterDb))),
  };
}

function thinned<T>(items: readonly T[], most: number): T[] {
  const count = Math.min(most, items.length);
  return Array.from({ length: count }, (_, i) => items[Math.floor((i * items.length) / count)]!);
}
