// 100 slots a second under random faults, then an identical replay: node scripts/soak.js [MINUTES]
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Random } from '../dist/maths/random.js';
import { loadSite } from '../dist/site/load.js';
import { FAULT_KINDS } from '../dist/site/mock-schema.js';

const MAIN = new URL('../dist/cli/main.js', import.meta.url).pathname;
const seconds = 60 * Number(process.argv[2] ?? 10);
const folder = mkdtempSync(join(tmpdir(), 'beamlock-soak-'));
const path = (name) => join(folder, name);
const start = (...args) =>
  spawn(process.execPath, [MAIN, ...args], { stdio: ['ignore', 'pipe', 'ignore'] });

const site = loadSite(new URL('../config/lab.yaml', import.meta.url).pathname);
const random = new Random('soak');
const pick = (list) => list[Math.floor(random.uniform(0, list.length))];
for (let at_s = 3; at_s < seconds; at_s += random.uniform(1, 7)) {
  const station = pick([undefined, ...site.stations.map(({ id }) => id)]);
  site.mock.faults.push({
    kind: pick(FAULT_KINDS),
    station,
    at_s,
    for_s: random.uniform(0.1, 2),
    probability: random.uniform(0.1, 1),
  });
}
writeFileSync(path('site.yaml'), JSON.stringify(site));

const mock = start('mock', path('site.yaml'), '--write-site', path('mocked.yaml'));
await once(mock.stdout, 'data');
const run = start(
  'run',
  path('mocked.yaml'),
  '--rate',
  '100',
  '--slots',
  String(100 * seconds),
  '--out',
  path('run'),
);
run.stdout.pipe(process.stdout);
const residentMb = [];
const sampler = setInterval(
  () =>
    residentMb.push(Math.round(execFileSync('ps', ['-o', 'rss=', '-p', String(run.pid)]) / 1024)),
  (1000 * seconds) / 10.5,
);
const [status] = await once(run, 'close');
clearInterval(sampler);
mock.kill();

await once(start('replay', path('run/recording.jsonl'), '--out', path('again')), 'close');
const identical = readFileSync(path('run/track.csv')).equals(readFileSync(path('again/track.csv')));
console.log(
  `${site.mock.faults.length} faults; resident MB: ${residentMb.join(' ')}; identical replay: ${identical}`,
);
if (identical) rmSync(folder, { recursive: true });
process.exitCode = status === 0 && identical ? 0 : 1;
