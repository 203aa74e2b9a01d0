/** One tracker's results over all runs. */
import { Histogram, Moments } from '../../core/maths/statistics.js';
import { rounded, type Figures } from '../metrics/summary.js';
import { CELL, FIGURES, type BlockResult, type Figure } from './block.js';

export interface TrackerFigures extends Pick<
  Figures,
  Figure | 'slots' | 'missed_slots' | 'fixes' | 'handovers' | 'position_p95_m'
> {
  /** 95 % confidence intervals, which take each run as one independent sample. */
  ci95: Partial<Record<Figure, [number, number]>>;
}

export interface SlotFigures {
  readonly slot: number;
  readonly station: string;
  readonly deafnessPct?: number;
  readonly successPct?: number;
  readonly pilots: number;
}

export class Totals {
  readonly errorsM = new Histogram();
  private readonly runs: BlockResult['runs'] = [];
  private readonly cells: Float64Array;
  private fixes = 0;
  private handovers = 0;

  constructor(
    readonly tracker: string,
    private readonly slots: number,
    private readonly stations: readonly string[],
    private readonly users: number,
  ) {
    this.cells = new Float64Array(slots * stations.length * CELL.size);
  }

  add(block: BlockResult): void {
    this.runs.push(...block.runs);
    block.cells.forEach((value, i) => (this.cells[i] = (this.cells[i] ?? 0) + value));
    for (const [value, count] of block.errorBinsM) this.errorsM.add(value, count);
    this.fixes += block.fixes;
    this.handovers += block.handovers;
  }

  figures(): TrackerFigures {
    const { fixes, handovers, runs } = this;
    const figures: Omit<TrackerFigures, 'ci95'> = {
      slots: this.slots * runs.length,
      missed_slots: 0,
      fixes,
      handovers,
      pilots_per_slot: 0,
    };
    const ci95: TrackerFigures['ci95'] = {};
    for (const figure of Object.keys(FIGURES) as Figure[]) {
      const estimate = ratioEstimate(runs.map((run) => run[figure]));
      if (!estimate) continue;
      const { mean, margin } = estimate;
      const shown = (value: number): number =>
        rounded(
          FIGURES[figure][1]
            ? Math.sqrt(Math.max(0, value))
            : Math.max(0, figure === 'success_pct' ? Math.min(100, value) : value),
        );
      figures[figure] = shown(mean);
      if (margin !== undefined) ci95[figure] = [shown(mean - margin), shown(mean + margin)];
    }
    return { ...figures, position_p95_m: rounded(this.errorsM.quantile(0.95)), ci95 };
  }

  bySlot(): SlotFigures[] {
    return Array.from({ length: this.slots * this.stations.length }, (_, i) => {
      const sum = (part: number): number => this.cells[i * CELL.size + part] ?? 0;
      const [scored, successes] = [sum(CELL.scored), sum(CELL.successes)];
      return {
        slot: Math.floor(i / this.stations.length),
        station: this.stations[i % this.stations.length] ?? '',
        deafnessPct: successes ? sum(CELL.deafness) / successes : undefined,
        successPct: scored ? (100 * successes) / scored : undefined,
        pilots: sum(CELL.pilots) / (this.runs.length * this.users),
      };
    });
  }
}

/** Σsum / Σcount, with the 95 % margin of the delta method. */
function ratioEstimate(
  samples: readonly [number, number][],
): { mean: number; margin?: number } | undefined {
  const total = (part: 0 | 1): number => samples.reduce((sum, sample) => sum + sample[part], 0);
  if (total(1) === 0) return undefined;
  const mean = total(0) / total(1);
  const meanCount = total(1) / samples.length;
  const residuals = new Moments();
  for (const [sum, count] of samples) residuals.add((sum - mean * count) / meanCount);
  const { standardError } = residuals;
  return { mean, margin: standardError === undefined ? undefined : 1.96 * standardError };
}
