/** A live run, and baselines that then send the lines of its recording to mocks of the same age. */
import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Histogram } from '../src/core/maths/statistics.js';
import { Source } from '../src/logs/input/source.js';
import { RecordingFile } from '../src/logs/recording/file.js';
import { devicesOf } from '../src/site/devices.js';
import { loadSite } from '../src/site/load.js';
import type { Site } from '../src/site/schema.js';
import { pythonWith, scratch } from '../test/support/system.js';
import { beamlock, inCheckout, runNode, withMocks, type Run, type Usage } from './harness.js';

/** By station, or `truth`: the requests that it gets one after another. */
type Phase = Record<string, [device: string, line: string][]>;

interface ScriptedSlot {
  readonly slot: number;
  readonly measure: Phase;
  readonly steer: Phase;
}

export interface Timing {
  readonly medianMs?: number;
  readonly p99Ms?: number;
  readonly jitterMedianMs?: number;
  readonly jitterP99Ms?: number;
  readonly missedPct: number;
}

export interface Live extends Run, Timing {
  readonly site: Site;
  /** The mocks' age when the run's clock began. */
  readonly mockAgeMs: number;
}

function timingOf({ summary }: Run): Timing {
  return {
    medianMs: summary.latency_median_ms,
    p99Ms: summary.latency_p99_ms,
    jitterMedianMs: summary.jitter_median_ms,
    jitterP99Ms: summary.jitter_p99_ms,
    missedPct: (100 * summary.missed_slots) / (summary.slots + summary.missed_slots),
  };
}

export const cutPct = ({ summary }: Run): number => (100 * summary.cut_slots) / summary.slots;

async function recordingOf({ out }: Run): Promise<RecordingFile> {
  const file = await RecordingFile.open([await Source.open(join(out, 'recording.jsonl'))]);
  if (!file) throw new Error(`${out} has no recording`);
  return file;
}

interface LiveOptions {
  readonly flags?: readonly string[];
  readonly sampleS?: number;
  /** Another build, which then serves the mocks too. */
  readonly program?: string;
}

/** `beamlock run` on mocks in another process. */
export function live(
  written: object,
  seconds: number,
  { flags = [], sampleS, program }: LiveOptions = {},
): Promise<Live> {
  const site = loadSite(written as Site);
  return withMocks(
    written,
    async ({ path, readyMs }) => {
      const slots = Math.round(seconds * site.rate_hz);
      const run = await beamlock(
        ['run', path, '--slots', slots, '--http', 0, ...flags],
        sampleS,
        program,
      );
      const startedMs = Date.parse((await recordingOf(run)).header.started_at);
      return { ...run, ...timingOf(run), site, mockAgeMs: startedMs - readyMs };
    },
    program,
  );
}

/** It sends a station's requests together where the mocks have a queue, or only the first: one exchange a slot. */
export async function bareSerialport(run: Live, only?: 'first'): Promise<Timing & Usage> {
  const manner = only ?? (run.site.mock.queue ? 'together' : 'in-turn');
  return withScript(run, async (script) => {
    const finished = await runNode([
      inCheckout('bench/baselines/bare-serialport.js'),
      script,
      manner,
    ]);
    return { ...finished, ...baselineTiming(script, finished.stdout) };
  });
}

/** Undefined where no Python has pyserial. */
export async function pyserialLoop(run: Live): Promise<Timing | undefined> {
  const python = pythonWith('serial');
  if (!python) return undefined;
  return withScript(run, async (script) => {
    const args = [inCheckout('bench/baselines/pyserial_loop.py'), script];
    const { stdout } = await promisify(execFile)(python, args, { maxBuffer: 2 ** 26 });
    return baselineTiming(script, stdout);
  });
}

/** Fresh mocks with the same seed walk the same path, so the recorded beams find the user again. */
async function withScript<T>(run: Live, use: (script: string) => Promise<T>): Promise<T> {
  const { slots, originS } = await scriptedSlots(run);
  return withMocks(run.site, ({ path, readyMs }) => {
    const ports = Object.fromEntries(devicesOf(loadSite(path)).map((d) => [d.name, d.port]));
    const startMs = readyMs + run.mockAgeMs + 1000 * originS;
    const script = join(scratch(), 'script.json');
    writeFileSync(script, JSON.stringify({ ports, startMs, rateHz: run.site.rate_hz, slots }));
    return use(script);
  });
}

async function scriptedSlots(run: Live): Promise<{ slots: ScriptedSlot[]; originS: number }> {
  const slots: ScriptedSlot[] = [];
  let originS = 0;
  let phase: Phase = {};
  for await (const entries of (await recordingOf(run)).entries()) {
    for (const entry of entries) {
      if ('slot' in entry) {
        originS = entry.due - entry.slot / run.site.rate_hz;
        slots.push({ slot: entry.slot, measure: (phase = {}), steer: {} });
      } else if ('fuse' in entry) {
        phase = slots.at(-1)?.steer ?? {};
      } else if ('tx' in entry && !/^\d+ (?:PING|PARK)/.test(entry.tx)) {
        (phase[entry.device.replace(/\/.*/, '')] ??= []).push([entry.device, `${entry.tx}\n`]);
      }
    }
  }
  return { slots, originS };
}

/** A baseline prints the jitter and the latency of each slot that it did not miss. */
function baselineTiming(script: string, stdout: string): Timing {
  const { slots } = JSON.parse(readFileSync(script, 'utf8')) as { slots: unknown[] };
  const done = JSON.parse(stdout) as [jitterMs: number, latencyMs: number][];
  const [jitter, latency] = [new Histogram(), new Histogram()];
  for (const [jitterMs, latencyMs] of done) {
    jitter.add(jitterMs);
    latency.add(latencyMs);
  }
  return {
    medianMs: latency.quantile(0.5),
    p99Ms: latency.quantile(0.99),
    jitterMedianMs: jitter.quantile(0.5),
    jitterP99Ms: jitter.quantile(0.99),
    missedPct: 100 * (1 - done.length / slots.length),
  };
}
