import { once } from 'node:events';
import { existsSync, renameSync } from 'node:fs';
import type { Command } from 'commander';
import { stringify } from 'yaml';
import { startMocks } from '../api/mocks.js';
import { BeamlockError } from '../core/errors.js';
import { readText } from '../site/input/text.js';
import { writeWhole } from '../outputs/files/folder.js';
import { devicesOf } from '../site/devices.js';
import { loadSite } from '../site/load.js';
import { option } from './options.js';
import { favourMainThread } from './priority.js';
import { log, print, stopSignal } from './terminal.js';

const BANNER = '# Written by "beamlock mock". These ports last only while it runs.\n';

export function addMockCommand(program: Command): void {
  program
    .command('mock')
    .description('serve mock devices until stopped, for a plain "run" in another process')
    .argument('<site>', 'site file')
    .requiredOption('--write-site <file>', 'where to write the site with the mocks’ ports')
    .option('--tcp', 'serve on loopback TCP ports in place of pseudo-terminals')
    .addOption(option.seed())
    .action(serve);
}

async function serve(
  path: string,
  { writeSite, tcp, seed }: { writeSite: string; tcp?: boolean; seed?: number },
): Promise<void> {
  const signal = stopSignal();
  const site = loadSite(path);
  site.mock.seed = seed ?? site.mock.seed;
  const earlier = existsSync(writeSite) ? readText(writeSite, 'BAD_ARGUMENT') : '';
  if (earlier && !earlier.startsWith(BANNER)) {
    throw new BeamlockError(
      'OUTPUT_EXISTS',
      `${writeSite} exists and was not written by "mock"; give --write-site a new file`,
    );
  }

  const mocks = await startMocks(site, { tcp });
  favourMainThread();
  try {
    // Scripts wait for the file to appear, so it must appear whole.
    writeWhole(
      `${writeSite}.part`,
      BANNER + stringify(mocks.site, { aliasDuplicateObjects: false }),
    );
    renameSync(`${writeSite}.part`, writeSite);
    for (const { name, port = '' } of devicesOf(mocks.site)) print(`${name.padEnd(18)} ${port}`);
    log(`Serving until Ctrl-C. In another terminal: beamlock run ${writeSite}`);
    if (!signal.aborted) await once(signal, 'abort');
  } finally {
    mocks.stop();
  }
}
