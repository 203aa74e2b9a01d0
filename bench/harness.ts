/** Runs the built command line and the baselines as processes, and watches what they use. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import type { Summary } from '../src/index.js';
import { loadSite } from '../src/site/load.js';
import type { Site } from '../src/site/schema.js';
import { scratch } from '../test/support/system.js';

export const inCheckout = (path: string): string =>
  fileURLToPath(new URL(`../${path}`, import.meta.url));

export const shippedSite = (name: string): Site => loadSite(inCheckout(`config/${name}.yaml`));

export const BEAMLOCK = inCheckout('dist/cli/main.js');
const REPORT_USAGE =
  'data:text/javascript,process.on("exit",()=>console.log(JSON.stringify(process.resourceUsage())))';

export interface Usage {
  readonly wallS: number;
  readonly cpuS: number;
  readonly peakMb: number;
}

export interface Finished extends Usage {
  readonly stdout: string;
  /** Resident memory, at each `sampleS`. */
  readonly residentMb: readonly number[];
}

export async function runNode(args: readonly string[], sampleS?: number): Promise<Finished> {
  const startMs = performance.now();
  // A worker that is forked inherits the flags, and would report too.
  const preload = `${REPORT_USAGE};process.execArgv.length=0`;
  const child = spawn(process.execPath, ['--import', preload, ...args]);
  const residentMb: number[] = [];
  const sample = (): void => {
    const kilobytes = execFileSync('ps', ['-o', 'rss=', '-p', String(child.pid)]);
    residentMb.push(Number(kilobytes.toString()) / 1024);
  };
  const sampler = sampleS === undefined ? undefined : setInterval(sample, 1000 * sampleS);
  child.on('exit', () => clearInterval(sampler));
  const [stdout, stderr] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  if (child.exitCode !== 0) throw new Error(`${args.join(' ')} failed:\n${stderr}`);

  const lines = stdout.trimEnd().split('\n');
  const usage = JSON.parse(lines.pop() ?? '') as NodeJS.ResourceUsage;
  return {
    stdout: lines.join('\n'),
    wallS: (performance.now() - startMs) / 1000,
    cpuS: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
    peakMb: usage.maxRSS / 1024,
    residentMb,
  };
}

export interface Run extends Finished {
  readonly out: string;
  readonly summary: Summary;
}

/** A command that writes its results to a folder. */
export async function beamlock(
  args: readonly (string | number)[],
  sampleS?: number,
  program = BEAMLOCK,
): Promise<Run> {
  const out = join(scratch(), 'out');
  const finished = await runNode([program, ...args.map(String), '--out', out], sampleS);
  const summary = JSON.parse(readFileSync(join(out, 'summary.json'), 'utf8')) as Summary;
  return { ...finished, out, summary };
}

export function requireSameFile(name: string, a: Run, b: Run): void {
  if (!readFileSync(join(a.out, name)).equals(readFileSync(join(b.out, name))))
    throw new Error(`${name} differs between two runs that must agree`);
}

/** Speed counts only if the results are right, also where deadlines cut slots short. */
export async function requireSameReplay(run: Run): Promise<Run> {
  const replay = await beamlock(['replay', join(run.out, 'recording.jsonl')]);
  requireSameFile('track.csv', run, replay);
  return replay;
}

export interface Mocks {
  /** The site file with their ports. */
  readonly path: string;
  /** The Unix time at which they began to serve. */
  readonly readyMs: number;
}

/** Serves the site's mocks from a new process, for as long as `use` takes. */
export async function withMocks<T>(
  site: object,
  use: (mocks: Mocks) => Promise<T>,
  program = BEAMLOCK,
): Promise<T> {
  const folder = scratch();
  const [source, path] = [join(folder, 'site.yaml'), join(folder, 'mocked.yaml')];
  writeFileSync(source, JSON.stringify(site));
  const child = spawn(process.execPath, [program, 'mock', source, '--write-site', path]);
  const closed = once(child, 'close');
  try {
    await Promise.race([once(child.stdout, 'data'), closed]);
    if (child.exitCode !== null) throw new Error(`the mocks failed:\n${await text(child.stderr)}`);
    return await use({ path, readyMs: Date.now() });
  } finally {
    child.kill();
    await closed;
  }
}
