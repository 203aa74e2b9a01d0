import type { Command } from 'commander';
import type { Fit } from '../analysis/calibration/fit.js';
import { calibrateFile, errorSize, type ErrorSize } from '../api/calibrate.js';
import type { LogOptions } from '../api/log.js';
import { option } from './options.js';
import { figure } from './present.js';
import { log, print, showProgress } from './terminal.js';

export function addCalibrateCommand(program: Command): void {
  program
    .command('calibrate')
    .description('learn each station’s corrections from a table or recording with truth')
    .argument('<file>', 'a CSV table, or a run’s recording.jsonl')
    .addOption(option.site())
    .addOption(option.map())
    .requiredOption('--out <file>', 'the calibration file to write')
    .action(run);
}

async function run(file: string, flags: LogOptions & { out: string }): Promise<void> {
  const { fits, skipped } = await calibrateFile(file, { ...flags, onProgress: showProgress });
  for (const line of skipped) log(line);
  for (const { station, range, angle } of fits) {
    print(
      [station, ...describe('range', 'm', range), ...describe('angle', '°', angle)].join('\n  '),
    );
  }
  print(`The calibration is in ${flags.out}`);
}

function describe(
  what: string,
  unit: string,
  { corrections, before, after, caveat }: Fit,
): string[] {
  const errors = ({ rms, median }: ErrorSize): string =>
    `RMSE ${figure(rms)} ${unit} (median ${figure(median)})`;
  const found = Object.entries(
    corrections as Record<string, number | unknown[] | undefined>,
  ).flatMap(([key, value]) =>
    value === undefined
      ? []
      : [Array.isArray(value) ? `${key} of ${value.length} angles` : `${key} ${value}`],
  );
  return [
    ...(before && after
      ? [
          found.join(', '),
          `${what} error before: ${errors(errorSize(before))}; after: ${errors(errorSize(after))}`,
        ]
      : []),
    ...(caveat ? [`cannot determine ${caveat}`] : []),
  ];
}
