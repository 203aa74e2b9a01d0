// Peak memory and speed of `replay` on generated inputs: node scripts/replay-memory.js 100 1000
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const MAIN = new URL('../dist/cli/main.js', import.meta.url).pathname;
const SITE = new URL('../config/lab.yaml', import.meta.url).pathname;
const REPORT_PEAK =
  'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';
const folder = mkdtempSync(join(tmpdir(), 'beamlock-memory-'));
const beamlock = (...args) =>
  execFileSync(process.execPath, ['--import', REPORT_PEAK, MAIN, ...args], {
    encoding: 'utf8',
    stdio: 'pipe',
  });
const linesOf = (path) => readFileSync(path, 'utf8').trimEnd().split('\n');

// One short run is repeated with its times moved on. Every seam is a jump, which the tracker must survive.
const SLOTS = 400;
const PERIOD_S = SLOTS / 20;
beamlock(
  'run',
  SITE,
  '--mock',
  '--tracker',
  'cooperative',
  '--slots',
  String(SLOTS),
  '--out',
  join(folder, 'run'),
);
const recording = join(folder, 'run/recording.jsonl');
beamlock('export', recording, '--out', join(folder, 'run.csv'));

const shifted = {
  'table.csv': [
    linesOf(join(folder, 'run.csv')),
    (line, n) => line.replace(/^[^,]+/, (time) => (Number(time) + 2 * n * PERIOD_S).toFixed(2)),
  ],
  'recording.jsonl': [
    linesOf(recording),
    (line, n) =>
      line
        .replace(
          /"(t|due)":([^,]+)/g,
          (_, key, time) => `"${key}":${(Number(time) + 2 * n * PERIOD_S).toFixed(6)}`,
        )
        .replace(
          /"(slot|fuse)":(\d+)/,
          (_, key, slot) => `"${key}":${Number(slot) + 2 * n * SLOTS}`,
        ),
  ],
};

for (const megabytes of process.argv.slice(2)) {
  for (const [name, [[header, ...lines], shift]] of Object.entries(shifted)) {
    const [path, out] = [join(folder, name), join(folder, 'out')];
    appendFileSync(path, `${header}\n`);
    for (let n = 0; statSync(path).size < megabytes * 1e6; n++)
      appendFileSync(path, lines.map((line) => `${shift(line, n)}\n`).join(''));
    const startMs = performance.now();
    const peakKb = beamlock('replay', path, '--site', SITE, '--tracker', 'adaptive', '--out', out)
      .trimEnd()
      .split('\n')
      .at(-1);
    const seconds = (performance.now() - startMs) / 1000;
    const { slots } = JSON.parse(readFileSync(join(out, 'summary.json')));
    console.log(
      `${megabytes} MB ${name}: peak ${(peakKb / 1024).toFixed(0)} MB, ${seconds.toFixed(0)} s, ${(slots / seconds).toFixed(0)} slots/s`,
    );
    for (const used of [path, out]) rmSync(used, { recursive: true });
  }
}
rmSync(folder, { recursive: true });
