import type { Command } from 'commander';
import { openHttp, type HttpChoice } from '../api/dashboard/open.js';
import { Player } from '../api/dashboard/player.js';
import { openPlayable } from '../api/playable.js';
import { replayOpened, type ReplayOptions } from '../api/replay.js';
import { defaultFolder, newRunId } from '../api/run-name.js';
import type { HttpServer } from '../outputs/dashboard/server.js';
import { httpOption } from './http.js';
import { LOG_FILES, numberFrom, option } from './options.js';
import { presentSummary, statusLine } from './present.js';
import { log, showStatus, stopSignal } from './terminal.js';
import { enforce, requireOption, type Threshold } from './thresholds.js';
import { setOption } from './settings.js';

interface ReplayFlags extends ReplayOptions {
  http?: HttpChoice;
  require?: Threshold[];
}

export function addReplayCommand(program: Command): void {
  program
    .command('replay')
    .description('put a recording or a measurement table through the same pipeline')
    .argument('<files...>', LOG_FILES)
    .addOption(option.site())
    .addOption(setOption())
    .addOption(option.tracker())
    .addOption(option.calibration())
    .addOption(option.map())
    .addOption(option.unit())
    .option('--speed <x>', '1 is real time (default: as fast as it can)', numberFrom(0.001))
    .addOption(option.influx())
    .addOption(httpOption('off'))
    .addOption(requireOption())
    .addOption(option.out())
    .action(run);
}

async function run(files: string[], flags: ReplayFlags): Promise<void> {
  const http = await openHttp(flags.http ?? 'off');
  await replayAndShow(files, flags, http).finally(() => http?.close());
}

/** With a viewer, the results are made first, at full speed, and `--speed` is the viewer's. */
async function replayAndShow(
  files: string[],
  flags: ReplayFlags,
  http?: HttpServer,
): Promise<void> {
  const id = newRunId();
  const out = flags.out ?? defaultFolder(id);
  const signal = stopSignal();
  const span = { start_s: Infinity, end_s: -Infinity, speed: flags.speed ?? 1 };
  const playable = await openPlayable(files, { ...flags, signal, rereads: http !== undefined });
  const summary = await replayOpened(playable, {
    ...flags,
    speed: http ? undefined : flags.speed,
    run: id,
    out,
    signal,
    onSlot(slot, progress) {
      [span.start_s, span.end_s] = [Math.min(span.start_s, slot.timeS), slot.timeS];
      showStatus(() => (progress ? `${(100 * progress).toFixed(0)} % | ` : '') + statusLine(slot));
    },
    onNotice: ({ message }) => log(message),
  });
  presentSummary(summary, out);
  if (http) {
    const player = new Player(playable, id, span);
    http.show(player);
    log(`Dashboard: ${http.url} until Ctrl-C`);
    await player.play(signal);
  }
  enforce(flags.require, { [summary.tracker]: summary });
}
