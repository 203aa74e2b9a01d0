import { execSync } from 'node:child_process';
import { join } from 'node:path';
import { scratch } from '../test/support/system.js';
import { inCheckout } from './harness.js';

export const RELEASE = 'f320c65';

export interface Release {
  readonly program: string;
  /** Its own sample, since it would refuse the keys that have been added since. */
  readonly labSite: string;
}

let built: Release | undefined;

/** Builds the last release from this repository's history, once. */
export function lastRelease(): Release {
  if (built) return built;
  const cwd = scratch();
  execSync(`git archive ${RELEASE} | tar -x -C "$TARGET"`, {
    cwd: inCheckout(''),
    env: { ...process.env, TARGET: cwd },
  });
  execSync('npm ci --silent --prefer-offline', { cwd });
  built = { program: join(cwd, 'dist/cli/main.js'), labSite: join(cwd, 'config/lab.yaml') };
  return built;
}
