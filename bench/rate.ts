import { bareSerialport, laterMissedPct, live, timingOf, type Timing } from './contest.js';
import { beamlock, inCheckout, requireSameReplay, shippedSite, type Run } from './harness.js';
import { table } from './table.js';

const SECONDS = 30;
/** By then the code is compiled. */
const SETTLED_S = 5;
const RATES_HZ = [200, 300, 500, 1000];

export async function rate(): Promise<void> {
  const row = table('Slot rate', [
    'Slots/s',
    'Program',
    'Missed, %',
    `After ${SETTLED_S} s`,
    'Cut, %',
    'Success, %',
    'Jitter median, ms',
    'Jitter p99, ms',
    'Holds',
  ]);
  for (const rate_hz of RATES_HZ) {
    const show = async (program: string, run: Run, timing: Timing): Promise<void> => {
      await requireSameReplay(run);
      const { slots, cut_slots, success_pct = 0 } = run.summary;
      const { missedPct, jitterMedianMs, jitterP99Ms } = timing;
      const holds = missedPct < 1 && success_pct >= 99 ? 'yes' : 'no';
      const laterPct = await laterMissedPct(run, rate_hz, SETTLED_S);
      const shares = [missedPct, laterPct, (100 * cut_slots) / slots, success_pct.toFixed(1)];
      row(rate_hz, program, ...shares, jitterMedianMs, jitterP99Ms, holds);
    };
    const run = await live({ ...shippedSite('lab'), rate_hz }, SECONDS);
    await show('run', run, run);
    const flags = ['--mock', '--rate', rate_hz, '--slots', SECONDS * rate_hz, '--http', 0];
    const alone = await beamlock(['run', inCheckout('config/lab.yaml'), ...flags]);
    await show('run --mock', alone, timingOf(alone));
    const bare = await bareSerialport(run);
    row(
      rate_hz,
      'bare serialport',
      bare.missedPct,
      '',
      '',
      '',
      bare.jitterMedianMs,
      bare.jitterP99Ms,
    );
  }
}
