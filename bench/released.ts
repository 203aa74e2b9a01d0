/** This checkout beside the last release, taking turns so that both meet the same machine. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { median } from '../src/core/maths/statistics.js';
import { BEAMLOCK, beamlock, withMocks, type Run } from './harness.js';
import { table } from './table.js';
import { lastRelease, RELEASE } from './release.js';
import { RUNS, spread } from './spread.js';

const RATE_HZ = 200;
const SECONDS = 12;
/** Long enough for start-up to be a small part of its replay. */
const RECORDED_SECONDS = 100;

export async function released(): Promise<void> {
  const { program: release, labSite } = lastRelease();
  const programs = [release, BEAMLOCK].map((path) => ({
    path,
    latencyMs: [] as number[],
    replayHz: [] as number[],
  }));
  const lab = parse(readFileSync(labSite, 'utf8')) as object;
  const site = { ...lab, rate_hz: RATE_HZ };

  const runFor = (seconds: number, program: string): Promise<Run> =>
    withMocks(
      site,
      ({ path }) =>
        beamlock(['run', path, '--slots', seconds * RATE_HZ, '--http', 0], undefined, program),
      release,
    );
  const recorded = await runFor(RECORDED_SECONDS, release);
  for (let turn = 0; turn < RUNS; turn++) {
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

  const row = table(`Beside ${RELEASE}: the median of ${RUNS} runs, and their range`, [
    'Figure',
    RELEASE,
    'Now',
    'Ratio',
  ]);
  for (const [figure, key] of [
    [`Median latency at ${RATE_HZ} slots a second, ms`, 'latencyMs'],
    ['Replay, slots a second', 'replayHz'],
  ] as const) {
    const [then = [], now = []] = programs.map((program) => program[key]);
    row(figure, spread(then), spread(now), (median(now) / median(then)).toFixed(2));
  }
}
