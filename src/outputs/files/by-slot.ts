import type { Totals } from '../../analysis/experiment/totals.js';
import { cell } from './csv.js';

/** An experiment's by-slot.csv. */
export function bySlotCsv(allTotals: readonly Totals[]): string {
  const rows = allTotals.flatMap((totals) =>
    totals
      .bySlot()
      .map(
        ({ slot, station, deafnessPct, successPct, pilots }) =>
          `${totals.tracker},${slot},${station},${cell(deafnessPct, 3)},${cell(successPct, 3)},${cell(pilots, 3)}\n`,
      ),
  );
  return `tracker,slot,station,deafness_pct,success_pct,pilots\n${rows.join('')}`;
}
