/** One short run is repeated with its times moved on. Every seam is a jump, which the tracker must survive. */
import { appendFileSync, readFileSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { scratch } from '../test/support/system.js';
import { beamlock, BEAMLOCK, inCheckout, runNode } from './harness.js';
import { table } from './table.js';

const SIZES_MB = [100, 1000];
const SLOTS = 400;
/** Twice the run's length, which leaves room for slots that it missed. */
const [STRIDE_SLOTS, STRIDE_S] = [2 * SLOTS, (2 * SLOTS) / 20];

type Shift = (line: string, repeats: number) => string;

const later = (timeS: string, repeats: number): string =>
  (Number(timeS) + repeats * STRIDE_S).toFixed(6);
const shiftRow: Shift = (line, repeats) => line.replace(/^[^,]+/, (time) => later(time, repeats));
const shiftEntry: Shift = (line, repeats) =>
  line
    .replace(/(?<="(?:t|due)":)[^,]+/g, (time) => later(time, repeats))
    .replace(/(?<="(?:slot|fuse)":)\d+/, (slot) => String(Number(slot) + repeats * STRIDE_SLOTS));

export async function largeFiles(): Promise<void> {
  const site = inCheckout('config/lab.yaml');
  const { out } = await beamlock([
    'run',
    site,
    '--mock',
    '--tracker',
    'cooperative',
    '--slots',
    SLOTS,
  ]);
  const [recording, csv] = [join(out, 'recording.jsonl'), join(out, 'table.csv')];
  await runNode([BEAMLOCK, 'export', recording, '--out', csv]);

  const row = table('Replay of large files', ['File', 'MB', 'Peak MB', 'Slots/s']);
  for (const [source, shift] of [
    [csv, shiftRow],
    [recording, shiftEntry],
  ] as const) {
    const [header = '', ...lines] = readFileSync(source, 'utf8').trimEnd().split('\n');
    const path = join(scratch(), basename(source));
    appendFileSync(path, `${header}\n`);
    let repeats = 0;
    for (const megabytes of SIZES_MB) {
      for (; statSync(path).size < megabytes * 1e6; repeats++)
        appendFileSync(path, lines.map((line) => `${shift(line, repeats)}\n`).join(''));
      const run = await beamlock(['replay', path, '--site', site, '--tracker', 'adaptive']);
      row(basename(source), megabytes, run.peakMb, run.summary.slots / run.wallS);
      rmSync(run.out, { recursive: true });
    }
    rmSync(path);
  }
}
