import { entryOf } from '../src/core/maths/collections.js';
import { beamlock, inCheckout, requireSameFile, type Run } from './harness.js';
import { table } from './table.js';

const MOTIONS = ['linear', 'sinusoid'];

export async function experiment(): Promise<void> {
  const row = table('The paper’s experiment: 1000 runs of four trackers, in seconds', [
    'Workers',
    ...MOTIONS,
    'Both',
  ]);
  const firstOf = new Map<string, Run>();
  for (const workers of [2, 1]) {
    const seconds: number[] = [];
    for (const motion of MOTIONS) {
      const site = inCheckout(`config/paper-${motion}.yaml`);
      const run = await beamlock(['experiment', site, '--runs', 1000, '--workers', workers]);
      const first = entryOf(firstOf, motion, () => run);
      for (const name of ['summary.json', 'by-slot.csv']) requireSameFile(name, run, first);
      seconds.push(run.wallS);
    }
    row(
      workers,
      ...seconds,
      seconds.reduce((sum, each) => sum + each),
    );
  }
}
