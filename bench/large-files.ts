/** One short run is repeated with its times moved on. Every seam is a jump, which the tracker must survive. */
import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  createReadStream,
  createWriteStream,
  readFileSync,
  rmSync,
  statSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { scratch } from '../test/support/system.js';
import { beamlock, BEAMLOCK, inCheckout, runNode } from './harness.js';
import { table } from './table.js';

const SIZES_MB = [100, 1000];
const SLOTS = 400;
const RATE_HZ = 20;

type Shift = (line: string, slots: number) => string;

const later = (timeS: string, slots: number): string =>
  (Number(timeS) + slots / RATE_HZ).toFixed(6);
const shiftRow: Shift = (line, slots) => line.replace(/^[^,]+/, (time) => later(time, slots));
const shiftEntry: Shift = (line, slots) =>
  line
    .replace(/(?<="(?:t|due)":)[^,]+/g, (time) => later(time, slots))
    .replace(/(?<="(?:slot|fuse)":)\d+/, (slot) => String(Number(slot) + slots));

export async function largeFiles(): Promise<void> {
  const site = inCheckout('config/lab.yaml');
  const { out, summary } = await beamlock([
    'run',
    site,
    '--mock',
    '--tracker',
    'cooperative',
    '--slots',
    SLOTS,
  ]);
  // Any more would leave a gap, after which a replay does other work.
  const stride = summary.slots + summary.missed_slots;
  const [recording, csv] = [join(out, 'recording.jsonl'), join(out, 'table.csv')];
  await runNode([BEAMLOCK, 'export', recording, '--out', csv]);

  const row = table('Replay of large files', ['File', 'From', 'MB', 'Peak MB', 'Slots/s']);
  for (const [source, shift] of [
    [csv, shiftRow],
    [recording, shiftEntry],
  ] as const) {
    const [header = '', ...lines] = readFileSync(source, 'utf8').trimEnd().split('\n');
    const path = join(scratch(), basename(source));
    const [packed, pipe] = [`${path}.gz`, `${path}.pipe`];
    execFileSync('mkfifo', [pipe]);
    appendFileSync(path, `${header}\n`);
    let repeats = 0;
    for (const megabytes of SIZES_MB) {
      for (; statSync(path).size < megabytes * 1e6; repeats++)
        appendFileSync(path, lines.map((line) => `${shift(line, repeats * stride)}\n`).join(''));
      await pipeline(createReadStream(path), createGzip({ level: 1 }), createWriteStream(packed));
      for (const [from, input] of Object.entries({ file: path, gzip: packed, pipe })) {
        const [run] = await Promise.all([
          beamlock(['replay', input, '--site', site, '--tracker', 'adaptive']),
          input === pipe && pipeline(createReadStream(path), createWriteStream(pipe)),
        ]);
        row(basename(source), from, megabytes, run.peakMb, run.summary.slots / run.wallS);
        rmSync(run.out, { recursive: true });
      }
    }
    for (const each of [path, packed]) rmSync(each);
  }
}
