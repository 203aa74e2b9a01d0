import { once } from 'node:events';
import type { Command } from 'commander';
import { serveMocks, type ServeOptions } from '../api/serve-mocks.js';
import { option } from './options.js';
import { favourMainThread } from './priority.js';
import { log, print, stopSignal } from './terminal.js';
import { setOption } from './settings.js';

export function addMockCommand(program: Command): void {
  program
    .command('mock')
    .description('serve mock devices until stopped, for a plain "run" in another process')
    .argument('<site>', 'site file')
    .requiredOption('--write-site <file>', 'where to write the site with the mocks’ ports')
    .option('--tcp', 'serve on loopback TCP ports in place of pseudo-terminals')
    .addOption(option.seed())
    .addOption(setOption())
    .action(serve);
}

async function serve(
  path: string,
  { writeSite, ...options }: ServeOptions & { writeSite: string },
): Promise<void> {
  const signal = stopSignal();
  const { devices, stop } = await serveMocks(path, writeSite, options);
  favourMainThread();
  for (const { name, port = '' } of devices) print(`${name.padEnd(18)} ${port}`);
  log(`Serving until Ctrl-C. In another terminal: beamlock run ${writeSite}`);
  if (!signal.aborted) await once(signal, 'abort');
  stop();
}
