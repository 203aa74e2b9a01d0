import type { Command } from 'commander';
import type { Fit } from '../analysis/calibration/fit.js';
import { calibrateFile, errorSize, type ErrorSize } from '../api/calibrate.js';
import type { LogOptions } from '../api/log.js';
import type { Corrections } from '../site/calibration.js';
import { LOG_FILES, option } from './options.js';
import { figure } from './present.js';
import { log, print, showProgress } from './terminal.js';
import { setOption } from './settings.js';

export function addCalibrateCommand(program: Command): void {
  program
    .command('calibrate')
    .description(
      'learn each station’s corrections from a table or recording, with or without truth',
    )
    .argument('<files...>', LOG_FILES)
    .addOption(option.site())
    .addOption(setOption())
    .addOption(option.map())
    .addOption(option.unit())
    .requiredOption('--out <file>', 'the calibration file to write')
    .action(run);
}

async function run(files: string[], flags: LogOptions & { out: string }): Promise<void> {
  const { calibration, fits, survey, unsurveyed, remarks } = await calibrateFile(files, {
    ...flags,
    onProgress: showProgress,
  });
  for (const line of remarks) log(line);
  for (const { station, position, range, angle, elevation } of fits) {
    print(
      [
        station,
        ...listed(position?.corrections ?? {}),
        ...describe('range', 'm', range),
        ...describe('angle', '°', angle),
        ...(elevation ? describe('elevation', '°', elevation) : []),
      ].join('\n  '),
    );
  }
  if (survey) {
    print(
      'There is no truth, so the stations were surveyed against each other. What they cannot tell, such as a shift of the whole site, stays as stated.',
    );
    for (const [station, corrections] of Object.entries(calibration.stations))
      print([station, ...listed(corrections)].join('\n  '));
    for (const station of unsurveyed) print(`${station}\n  not surveyed`);
    for (const { message } of survey.findings) print(`${message}.`);
  }
  print(`The calibration is in ${flags.out}`);
}

function describe(
  what: string,
  unit: string,
  { corrections, before = [], after, remarks = [], caveat }: Fit,
): string[] {
  const errors = ({ rms, median }: ErrorSize): string =>
    `RMSE ${figure(rms)} ${unit} (median ${figure(median)})`;
  const found = listed(corrections);
  return [
    ...(after
      ? [
          found.join(', '),
          `${what} error before: ${before.length ? errors(errorSize(before)) : 'no angles'}; after: ${errors(errorSize(after))}`,
        ]
      : []),
    ...remarks,
    ...(caveat ? [`cannot determine ${caveat}`] : []),
  ];
}

function listed({ pattern, ...values }: Corrections): string[] {
  const shown = Object.entries({ ...values, pattern_fit: undefined } as Record<
    string,
    number | number[] | undefined
  >).flatMap(([key, value]) => (value === undefined ? [] : [`${key} ${JSON.stringify(value)}`]));
  return pattern ? [...shown, `pattern of ${pattern.length} angles`] : shown;
}
