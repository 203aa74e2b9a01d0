import type { Command } from 'commander';
import { rateWarning } from '../api/check.js';
import { liveSource } from '../api/dashboard/live.js';
import { DEFAULT_PORT, openHttp, type HttpChoice } from '../api/dashboard/open.js';
import { defaultFolder, newRunId } from '../api/run-name.js';
import { isFast } from '../api/run/warm-up.js';
import { openTestbed, RATES_HZ, type TestbedOptions } from '../api/testbed.js';
import type { HttpServer } from '../outputs/dashboard/server.js';
import { httpOption } from './http.js';
import { numberFrom, option, wholeFrom } from './options.js';
import { presentSummary, statusLine } from './present.js';
import { favourMainThread } from './priority.js';
import { log, showStatus, stopSignal } from './terminal.js';
import { enforce, requireOption, type Threshold } from './thresholds.js';

interface RunFlags extends TestbedOptions {
  rate?: number;
  http?: HttpChoice;
  require?: Threshold[];
}

export function addRunCommand(program: Command): void {
  program
    .command('run')
    .description('track through the site’s devices, record every line, and write the results')
    .argument('<site>', 'site file')
    .addOption(option.mock())
    .addOption(option.tracker())
    .option('--rate <hz>', 'slots a second (default: the site’s)', numberFrom(...RATES_HZ))
    .option('--slots <n>', 'stop after this many slots (default: at Ctrl-C)', wholeFrom(1))
    .addOption(option.seed())
    .addOption(option.influx())
    .addOption(httpOption(`${DEFAULT_PORT}, if free`))
    .addOption(option.calibration())
    .addOption(requireOption())
    .addOption(option.out())
    .action(run);
}

async function run(site: string, flags: RunFlags): Promise<void> {
  // First, so that a busy port is found before any hardware moves.
  const http = await openHttp(flags.http);
  await runAndShow(site, flags, http).finally(() => http?.close());
}

async function runAndShow(site: string, flags: RunFlags, http?: HttpServer): Promise<void> {
  const signal = stopSignal();
  const id = newRunId();
  const out = flags.out ?? defaultFolder(id);
  const testbed = await openTestbed(site, { ...flags, rateHz: flags.rate, run: id, out });
  if (isFast(testbed.site)) favourMainThread();
  log(
    `Tracking with ${testbed.tracker} at ${testbed.site.rate_hz} slots a second, into ${out}. Ctrl-C stops.`,
  );
  const warning = rateWarning(testbed.site);
  if (warning) log(`warning: ${warning}`);
  http?.show(liveSource(testbed));
  if (http) log(`Dashboard: ${http.url}`);
  testbed.events$.subscribe(({ timeS, trouble, message }) =>
    log(`${timeS.toFixed(2).padStart(8)} s  ${trouble ? 'warning: ' : ''}${message}`),
  );
  testbed.slots$.subscribe((slot) => showStatus(() => statusLine(slot)));

  const stop = (): void => void testbed.stop().catch(() => undefined);
  if (signal.aborted) stop();
  signal.addEventListener('abort', stop);
  const summary = await testbed.finished;
  presentSummary(summary, out);
  enforce(flags.require, { [summary.tracker]: summary });
}
