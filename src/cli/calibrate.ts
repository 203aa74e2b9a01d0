import type { Command } from 'commander';
import { calibrate } from '../api/calibrate.js';
import { openLog, type LogOptions } from '../api/log.js';
import { calibrationText } from '../analysis/calibration/file.js';
import type { Fit } from '../analysis/calibration/fit.js';
import { describeSkipped } from '../site/input/line-reader.js';
import { median, Moments } from '../core/maths/statistics.js';
import { requireNewFile, writeWhole } from '../outputs/files/folder.js';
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
  requireNewFile(flags.out);
  const source = await openLog(file, flags);
  const { calibration, fits } = await calibrate(source, () => showProgress(source.reader.progress));
  writeWhole(flags.out, calibrationText(calibration));
  describeSkipped(source.reader.skipped).forEach((line) => log(line));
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
  const errors = (values: readonly number[]): string => {
    const moments = new Moments();
    for (const value of values) moments.add(value);
    return `RMSE ${figure(moments.rms ?? NaN)} ${unit} (median ${figure(median(values.map(Math.abs)))})`;
  };
  const found = Object.entries(
    corrections as Record<string, number | unknown[] | undefined>,
  ).flatMap(([key, value]) =>
    value === undefined
      ? []
      : [Array.isArray(value) ? `${key} of ${value.length} angles` : `${key} ${value}`],
  );
  return [
    ...(before && after
      ? [found.join(', '), `${what} error before: ${errors(before)}; after: ${errors(after)}`]
      : []),
    ...(caveat ? [`cannot determine ${caveat}`] : []),
  ];
}
