import type { Command } from 'commander';
import { replay, type ReplayOptions } from '../app/replay.js';
import { defaultFolder, newRunId } from '../outputs/folder.js';
import { numberFrom, option } from './options.js';
import { presentSummary, statusLine } from './present.js';
import { log, showStatus, stopSignal } from './terminal.js';
import { enforce, requireOption, type Threshold } from './thresholds.js';

export function addReplayCommand(program: Command): void {
  program
    .command('replay')
    .description('put a recording or a measurement table through the same pipeline')
    .argument('<file>', 'a run’s recording.jsonl, or a CSV table')
    .addOption(option.site())
    .addOption(option.tracker())
    .addOption(option.calibration())
    .addOption(option.map())
    .option('--speed <x>', '1 is real time (default: as fast as it can)', numberFrom(0.001))
    .addOption(option.influx())
    .addOption(requireOption())
    .addOption(option.out())
    .action(run);
}

async function run(file: string, flags: ReplayOptions & { require?: Threshold[] }): Promise<void> {
  const id = newRunId();
  const out = flags.out ?? defaultFolder(id);
  const summary = await replay(file, {
    ...flags,
    run: id,
    out,
    signal: stopSignal(),
    onSlot: (slot, progress) =>
      showStatus(() => `${(100 * progress).toFixed(0)} % | ${statusLine(slot)}`),
    onNotice: ({ message }) => log(message),
  });
  presentSummary(summary, out);
  enforce(flags.require, { [summary.tracker]: summary });
}
