/** Mocks for another process, which finds their ports in a site file. */
import { existsSync, renameSync, statSync } from 'node:fs';
import { stringify } from 'yaml';
import { BeamlockError } from '../core/errors.js';
import { writeWhole } from '../outputs/files/folder.js';
import { devicesOf, type Device } from '../site/devices.js';
import { readText } from '../site/input/text.js';
import { loadSite } from '../site/load.js';
import type { Settings } from '../site/settings.js';
import { startMocks } from './mocks.js';

const BANNER = '# Written by "beamlock mock". These ports last only while it runs.\n';

export function isMockedSite(path: string): boolean {
  return statSync(path).isFile() && readText(path, 'BAD_SITE').startsWith(BANNER);
}

export interface ServeOptions {
  readonly tcp?: boolean;
  readonly seed?: number;
  readonly set?: Settings;
}

export async function serveMocks(
  path: string,
  writeSite: string,
  { tcp, seed, set }: ServeOptions,
): Promise<{ devices: Device[]; stop: () => void }> {
  const site = loadSite(path, set);
  site.mock.seed = seed ?? site.mock.seed;
  const earlier = existsSync(writeSite) ? readText(writeSite, 'BAD_ARGUMENT') : '';
  if (earlier && !earlier.startsWith(BANNER)) {
    throw new BeamlockError(
      'OUTPUT_EXISTS',
      `${writeSite} exists and was not written by "mock"; give --write-site a new file`,
    );
  }

  const mocks = await startMocks(site, { tcp });
  try {
    // Scripts wait for the file to appear, so it must appear whole.
    writeWhole(
      `${writeSite}.part`,
      BANNER + stringify(mocks.site, { aliasDuplicateObjects: false }),
    );
    renameSync(`${writeSite}.part`, writeSite);
  } catch (error) {
    mocks.stop();
    throw error;
  }
  return { devices: devicesOf(mocks.site), stop: () => mocks.stop() };
}
