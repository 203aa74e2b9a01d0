import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { live } from './contest.js';
import { requireSameReplay, shippedSite } from './harness.js';
import { table } from './table.js';

const SECONDS = 180;
const SAMPLE_S = 20;

/** The memory of a long run, and the speed of its replay. */
export async function longRun(): Promise<void> {
  const run = await live({ ...shippedSite('lab'), rate_hz: 200 }, SECONDS, { sampleS: SAMPLE_S });
  const { slots } = run.summary;
  table(`${slots} slots at 200 a second`, [
    `Resident MB, every ${SAMPLE_S} s`,
    'Peak MB',
    'Missed, %',
  ])(run.residentMb.map(Math.round).join(' '), run.peakMb, run.missedPct);

  const row = table('Its replay', ['Program', 'Slots/s', 'Peak MB']);
  const replay = await requireSameReplay(run);
  row('replay, with its start-up and files', slots / replay.wallS, replay.peakMb);
  const startMs = performance.now();
  for await (const line of createInterface(createReadStream(join(run.out, 'recording.jsonl'))))
    JSON.parse(line);
  row('readline and JSON.parse alone', (1000 * slots) / (performance.now() - startMs));
}
