import { beamlockDriver } from './beamlock/beamlock.js';
import type { Driver } from './driver.js';
import { dwm3001cdkDriver } from './dwm3001cdk.js';
import { ell14Driver } from './ell14.js';
import { esp32FtmDriver } from './esp32-ftm.js';

/** By the name that a site file gives as `driver`. */
export const BUILT_IN_DRIVERS: ReadonlyMap<string, Driver> = new Map([
  ['beamlock', beamlockDriver],
  ['dwm3001cdk', dwm3001cdkDriver],
  ['esp32-ftm', esp32FtmDriver],
  ['ell14', ell14Driver],
]);
