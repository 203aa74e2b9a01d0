/** This checkout beside the last release, taking turns so that both meet the same machine. */
import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { median } from '../src/core/maths/statistics.js';
import { scratch } from '../test/support/system.js';
import { BEAMLOCK, beamlock, inCheckout, withMocks, type Run } from './harness.js';
import { table } from './table.js';

const RELEASE = 'f320c65';
const TURNS = 5;
const RATE_HZ = 200;
const SECONDS = 12;
/** Long enough for start-up to be a small part of its replay. */
const RECORDED_SECONDS = 100;

/** Builds the release from this repository's history, and returns the path of its command. */
function buildRelease(): string {
  const cwd = scratch();
  execSync(`git archive ${RELEASE} | tar -x -C "$TARGET"`, {
    cwd: inCheckout(''),
    env: { ...process.env, TARGET: cwd },
  });
  execSync('npm ci --silent --prefer-offline', { cwd });
  return join(cwd, 'dist/cli/main.js');
}

export async function released(): Promise<void> {
  const release = buildRelease();
  const programs = [release, BEAMLOCK].map((path) => ({
    path,
    latencyMs: [] as number[],
    replayHz: [] as number[],
  }));
  // Its site and its mocks, since it would refuse the keys that have been added since.
  const lab = parse(readFileSync(join(release, '../../../config/lab.yaml'), 'utf8')) as object;
  const site = { ...lab, rate_hz: RATE_HZ };

  const runFor = (seconds: number, program: string): Promise<Run> =>
    withMocks(
      site,
      ({ path }) =>
        beamlock(['run', path, '--slots', seconds * RATE_HZ, '--http', 0], undefined, program),
      release,
    );
  const recorded = await runFor(RECORDED_SECONDS, release);
  for (let turn = 0; turn < TURNS; turn++) {
    for (const { path, latencyMs, replayHz } of turn % 2 ? programs.toReversed() : programs) {
      const run = await runFor(SECONDS, path);
      const replay = await beamlock(
        ['replay', join(recorded.out, 'recording.jsonl')],
        undefined,
        path,
      );
      if (replay.summary.slots !== recorded.summary.slots)
        throw new Error(`${path} lost slots in replay`);
      latencyMs.push(run.summary.latency_median_ms ?? NaN);
      replayHz.push(replay.summary.slots / replay.wallS);
    }
  }

  const row = table(`Beside ${RELEASE}: the median of ${TURNS} runs, and their range`, [
    'Figure',
    RELEASE,
    'Now',
    'Ratio',
  ]);
  const spread = (values: number[]): string =>
    [median(values), Math.min(...values), Math.max(...values)]
      .map((value) => value.toPrecision(4))
      .join(' ')
      .replace(/ (.*) (.*)/, ' ($1 to $2)');
  for (const [figure, key] of [
    [`Median latency at ${RATE_HZ} slots a second, ms`, 'latencyMs'],
    ['Replay, slots a second', 'replayHz'],
  ] as const) {
    const [then = [], now = []] = programs.map((program) => program[key]);
    row(figure, spread(then), spread(now), (median(now) / median(then)).toFixed(2));
  }
}
