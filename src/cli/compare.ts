import type { Command } from 'commander';
import { compare } from '../api/compare.js';
import { defaultFolder, newRunId } from '../api/run-name.js';
import { option } from './options.js';
import { aligned, figure } from './present.js';
import { print } from './terminal.js';

export function addCompareCommand(program: Command): void {
  program
    .command('compare')
    .description('set runs, replays or experiments side by side, in a table and a report')
    .argument('<runs...>', 'their folders')
    .addOption(option.out())
    .action(run);
}

async function run(
  paths: string[],
  { out = defaultFolder(newRunId()) }: { out?: string },
): Promise<void> {
  const { runs, notes } = await compare(paths, { out });
  const keys = new Set(runs.flatMap(({ figures }) => Object.keys(figures)));
  const table = aligned([
    ['', ...runs.map(({ name }) => name)],
    ['', ...runs.map(({ kind }) => kind)],
    ['tracker', ...runs.map(({ tracker }) => tracker)],
    ...[...keys].map((key) => [
      key,
      ...runs.map(({ figures: { [key]: value } }) => (value === undefined ? '-' : figure(value))),
    ]),
  ]);
  print([table, ...notes, `Results are in ${out}`].join('\n'));
}
