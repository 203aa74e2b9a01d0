/** A block of runs, reduced to sums. Sums add up the same way whichever process made them. */
import type { TrackerDefinition } from '../../core/tracking/tracker.js';
import type { Scenario } from '../../sim/world/scenario.js';
import { Tally } from '../metrics/summary.js';
import { slotsPerRun, trial } from './trial.js';

export interface Block {
  readonly tracker: number;
  readonly firstRun: number;
  readonly runs: number;
}

/** Each figure, the tally that it is the mean of, and whether it is the root of a mean square. */
export const FIGURES = {
  deafness_pct: ['deafnessPct', false],
  success_pct: ['successPct', false],
  pilots_per_slot: ['pilots', false],
  pointing_loss_db: ['pointingLossDb', false],
  position_rmse_m: ['errorM', true],
  range_rmse_m: ['rangeErrorM', true],
  aoa_rmse_deg: ['aoaErrorDeg', true],
  nees: ['nees', false],
} as const;

export type Figure = keyof typeof FIGURES;

/** For each slot and station, over runs and users. */
export const CELL = { scored: 0, successes: 1, deafness: 2, pilots: 3, size: 4 } as const;

export interface BlockResult {
  /** For each run, each figure's sum and count. */
  readonly runs: Record<Figure, [sum: number, count: number]>[];
  readonly cells: Float64Array;
  readonly errorBinsM: [value: number, count: number][];
  readonly fixes: number;
  readonly handovers: number;
}

export function runBlock(
  scenario: Scenario,
  tracker: TrackerDefinition,
  block: Block,
): BlockResult {
  const { layout } = scenario;
  const cells = new Float64Array(slotsPerRun(scenario) * layout.stations.length * CELL.size);
  const add = (index: number, value: number): void =>
    void (cells[index] = (cells[index] ?? 0) + value);
  const tallies: Tally[] = [];

  for (let run = block.firstRun; run < block.firstRun + block.runs; run++) {
    const tally = new Tally(layout);
    tallies.push(tally);
    for (const slot of trial(scenario, tracker, run)) {
      tally.add(slot);
      for (const { ue, stations } of slot.users) {
        stations.forEach(({ station, pilots }, i) => {
          const cell = (slot.slot * stations.length + i) * CELL.size;
          const score = slot.scores.get(ue)?.stations.get(station);
          add(cell + CELL.pilots, pilots);
          if (score) add(cell + CELL.scored, 1);
          if (!score?.success) return;
          add(cell + CELL.successes, 1);
          add(cell + CELL.deafness, score.deafnessPct ?? 0);
        });
      }
    }
  }
  return {
    runs: tallies.map(sumsOf),
    cells,
    errorBinsM: tallies.flatMap(({ errorsM }) => errorsM.entries()),
    fixes: tallies.reduce((sum, { counts }) => sum + counts.fixes, 0),
    handovers: tallies.reduce((sum, { counts }) => sum + counts.handovers, 0),
  };
}

function sumsOf(tally: Tally): BlockResult['runs'][number] {
  const sums = Object.entries(FIGURES).map(([figure, [source, squared]]) => {
    const { count, mean = 0, rms = 0 } = tally[source];
    return [figure, [count * (squared ? rms ** 2 : mean), count]];
  });
  return Object.fromEntries(sums) as BlockResult['runs'][number];
}
