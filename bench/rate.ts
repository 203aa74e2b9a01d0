import { median } from '../src/core/maths/statistics.js';
import { bareSerialport, cutPct, live } from './contest.js';
import { inCheckout, requireSameReplay } from './harness.js';
import { portedSite, STRONG } from './ported.js';
import { repeated, spread } from './spread.js';
import { table } from './table.js';

const SECONDS = 15;
const RUNS = 3;
const RATES_HZ = [200, 500, 1000];

export async function rate(): Promise<void> {
  const row = table(`Slot rate: the median of ${RUNS} runs, and their range`, [
    'Slots/s',
    'Missed, %',
    'Bare',
    'Cut, %',
    'Aligned, %',
    'Jitter p99, ms',
    'Holds',
  ]);
  for (const rateHz of RATES_HZ) {
    const site = portedSite({ ...STRONG, rateHz, queue: 8 }, inCheckout('config/lab.yaml'));
    const runs = await repeated(async (i) => {
      const run = await live(site, SECONDS);
      if (i === 0) await requireSameReplay(run);
      return { ...run, bare: await bareSerialport(run) };
    }, RUNS);
    const missedPct = runs.map((run) => run.missedPct);
    row(
      rateHz,
      spread(missedPct),
      spread(runs.map(({ bare }) => bare.missedPct)),
      spread(runs.map(cutPct)),
      spread(runs.map(({ summary }) => summary.aligned_pct)),
      spread(runs.map(({ jitterP99Ms }) => jitterP99Ms)),
      median(missedPct) < 1 ? 'yes' : 'no',
    );
  }
}
