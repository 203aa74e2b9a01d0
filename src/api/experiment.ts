/** Seeded Monte Carlo in virtual time, through the same trackers, slots and physics as a live run. */
import { join, resolve } from 'node:path';
import { setImmediate as breathe } from 'node:timers/promises';
import { runBlock, type Block, type BlockResult } from '../analysis/experiment/block.js';
import { cramerRaoBound, type Bound } from '../analysis/experiment/bound.js';
import { Totals, type TrackerFigures } from '../analysis/experiment/totals.js';
import { slotsPerRun, trial } from '../analysis/experiment/trial.js';
import { rounded } from '../analysis/metrics/summary.js';
import { BeamlockError } from '../core/errors.js';
import { BUILT_IN_TRACKERS } from '../core/tracking/built-in.js';
import type { TrackerDefinition } from '../core/tracking/tracker.js';
import { bySlotCsv } from '../outputs/files/by-slot.js';
import {
  createFolder,
  requireFreeFolder,
  summaryText,
  writeWhole,
} from '../outputs/files/folder.js';
import { experimentReport } from '../outputs/html/reports.js';
import { Trail } from '../outputs/html/trail.js';
import { withMockArrays } from '../sim/mock-lab.js';
import { loadScenario, type Scenario } from '../sim/world/scenario.js';
import { loadSite } from '../site/load.js';
import type { Site, SiteInput } from '../site/schema.js';
import { loadTracker } from './plugins.js';
import { runInPool } from './workers/pool.js';

export const DEFAULT_RUNS = 100;
export const MAX_RUNS = 100_000;
/** Slots times stations: the size of the table by slot and station. */
const MAX_CELLS = 2_000_000;
const SLOTS_PER_BLOCK = 1000;

export interface ExperimentOptions {
  readonly runs?: number;
  readonly seed?: number;
  /** Names, module paths or definitions. Default: the built-in four. */
  readonly trackers?: readonly (string | TrackerDefinition)[];
  /** The mock radios' standard deviation. The tracker is not told. */
  readonly rangeNoiseM?: number;
  /** A CSV of `time_s,x_m,y_m`, which replaces the first user's motion and sets the runs' length. */
  readonly path?: string;
  /** Processes to use, if every tracker is given by name or path. It never changes the results. */
  readonly workers?: number;
  /** A new folder for the results. Without it, no files are written. */
  readonly out?: string;
  /** From 0 to 1. */
  readonly onProgress?: (progress: number) => void;
}

export interface ExperimentSummary {
  version: 1;
  runs: number;
  seed: number;
  slots_per_run: number;
  range_noise_m: number;
  cramer_rao_bound: Bound;
  trackers: Record<string, TrackerFigures>;
}

export async function runExperiment(
  source: string | SiteInput,
  options: ExperimentOptions = {},
): Promise<ExperimentSummary> {
  const { runs = DEFAULT_RUNS, out, onProgress } = options;
  const given = options.trackers ?? BUILT_IN_TRACKERS.map(({ name }) => name);
  const trackers = await Promise.all(given.map(loadTracker));
  const scenario = await loadScenario(siteFor(withMockArrays(loadSite(source)), options));
  const { site, layout } = scenario;
  const metered = layout.stations.find(({ array }) => array?.metered);
  if (metered)
    throw new BeamlockError(
      'BAD_SITE',
      `${metered.id} has a meter, whose pace is that of its devices, and an experiment has no devices; use "run --mock" for this site`,
    );
  const slots = slotsPerRun(scenario);
  checkSize(runs, slots * layout.stations.length, trackers);
  if (out !== undefined) requireFreeFolder(out);

  const stations = layout.stations.map(({ id }) => id);
  const allTotals = trackers.map(
    ({ name }) => new Totals(name, slots, stations, layout.users.length),
  );
  const blocks = blocksOf(trackers.length, runs, slots);
  const workers = Math.min(
    options.workers ?? 1,
    Math.floor((runs * slots * trackers.length) / (5 * SLOTS_PER_BLOCK)),
  );
  const results =
    workers > 1 && given.every((tracker) => typeof tracker === 'string')
      ? runInPool(
          blocks.map((block) => ({ site, tracker: given[block.tracker] ?? '', block })),
          workers,
        )
      : runHere(scenario, trackers, blocks);
  let done = 0;
  for await (const result of results) {
    allTotals[(blocks[done] as Block).tracker]?.add(result);
    done++;
    onProgress?.(done / blocks.length);
  }

  const bound = cramerRaoBound(scenario, runs);
  const summary: ExperimentSummary = {
    version: 1,
    runs,
    seed: site.mock.seed,
    slots_per_run: slots,
    range_noise_m: site.mock.range_noise_m,
    cramer_rao_bound: {
      position_rmse_m: rounded(bound.position_rmse_m),
      deafness_pct: rounded(bound.deafness_pct),
    },
    trackers: Object.fromEntries(allTotals.map((totals) => [totals.tracker, totals.figures()])),
  };
  if (out !== undefined) {
    createFolder(out);
    writeWhole(join(out, 'summary.json'), summaryText(summary));
    writeWhole(join(out, 'by-slot.csv'), bySlotCsv(allTotals));
    const trail = new Trail();
    for (const slot of trial(scenario, trackers.at(-1) as TrackerDefinition, 0)) trail.add(slot);
    writeWhole(join(out, 'report.html'), experimentReport(summary, site, trail, allTotals));
  }
  return summary;
}

function siteFor(site: Site, { seed, rangeNoiseM, path }: ExperimentOptions): Site {
  const { mock, ues } = site;
  const motions = { ...mock.motions };
  if (path !== undefined && ues[0]) motions[ues[0].id] = { kind: 'path', file: resolve(path) };
  return loadSite({
    ...site,
    mock: {
      ...mock,
      motions,
      seed: seed ?? mock.seed,
      range_noise_m: rangeNoiseM ?? mock.range_noise_m,
    },
  });
}

function checkSize(runs: number, cells: number, trackers: readonly TrackerDefinition[]): void {
  if (!Number.isInteger(runs) || runs < 1 || runs > MAX_RUNS)
    throw new BeamlockError('BAD_ARGUMENT', `runs must be a whole number from 1 to ${MAX_RUNS}`);
  if (cells > MAX_CELLS) {
    throw new BeamlockError(
      'BAD_ARGUMENT',
      `a run has ${cells} slots times stations, over the limit of ${MAX_CELLS}; shorten it, and check that a path's times are in seconds`,
    );
  }
  if (trackers.length === 0 || new Set(trackers.map(({ name }) => name)).size < trackers.length) {
    throw new BeamlockError(
      'BAD_ARGUMENT',
      'give at least one tracker, and no two with the same name',
    );
  }
}

/** The blocks depend on the experiment alone, so its sums are always added in the same order. */
function blocksOf(trackers: number, runs: number, slots: number): Block[] {
  const size = Math.ceil(SLOTS_PER_BLOCK / slots);
  const blocks: Block[] = [];
  for (let tracker = 0; tracker < trackers; tracker++) {
    for (let firstRun = 0; firstRun < runs; firstRun += size)
      blocks.push({ tracker, firstRun, runs: Math.min(size, runs - firstRun) });
  }
  return blocks;
}

async function* runHere(
  scenario: Scenario,
  trackers: readonly TrackerDefinition[],
  blocks: readonly Block[],
): AsyncIterable<BlockResult> {
  for (const block of blocks) {
    yield runBlock(scenario, trackers[block.tracker] as TrackerDefinition, block);
    await breathe();
  }
}
