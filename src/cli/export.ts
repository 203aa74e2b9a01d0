import { extname } from 'node:path';
import { Option, type Command } from 'commander';
import { exportRecording, type ExportFormat } from '../api/export.js';
import type { PlayableOptions } from '../api/playable.js';
import { BeamlockError } from '../core/errors.js';
import { option } from './options.js';
import { log, print, showProgress } from './terminal.js';
import { setOption } from './settings.js';

const FORMATS: Record<string, ExportFormat> = { '.csv': 'table', '.lp': 'influx', '.mcap': 'mcap' };

export function addExportCommand(program: Command): void {
  program
    .command('export')
    .description('write a recording as a measurement table, InfluxDB line protocol or MCAP')
    .argument(
      '<recording...>',
      'a run’s folder or recording, some of its parts, or - for standard input',
    )
    .requiredOption('--out <file>', 'the file to write')
    .addOption(
      new Option('--format <format>', 'default: by the ending .csv, .lp or .mcap').choices(
        Object.values(FORMATS),
      ),
    )
    .addOption(option.site())
    .addOption(setOption())
    .addOption(option.tracker())
    .addOption(option.calibration())
    .action(run);
}

async function run(
  recording: string[],
  flags: PlayableOptions & { out: string; format?: ExportFormat },
): Promise<void> {
  const format = flags.format ?? FORMATS[extname(flags.out).toLowerCase()];
  if (!format)
    throw new BeamlockError(
      'BAD_ARGUMENT',
      `${flags.out}: end it in .csv, .lp or .mcap, or give --format`,
    );
  const remarks = await exportRecording(recording, {
    ...flags,
    format,
    onProgress: showProgress,
  });
  for (const line of remarks) log(line);
  print(`The export is in ${flags.out}`);
}
