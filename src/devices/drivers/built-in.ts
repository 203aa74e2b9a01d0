import { beamlockDriver } from './beamlock/beamlock.js';
import type { Driver } from './driver.js';
import { dwm3001cdkDriver } from './dwm3001cdk.js';
import { esp32FtmDriver } from './esp32-ftm.js';
import { pm5Driver } from './meters/pm5.js';
import { scpiDriver } from './meters/scpi.js';
import { ell14Driver } from './stages/ell14.js';
import { grblDriver } from './stages/grbl.js';
import { zaberDriver } from './stages/zaber.js';
import { textDriver } from './text/text.js';

/** By the name that a site file gives as `driver`. */
export const BUILT_IN_DRIVERS: ReadonlyMap<string, Driver> = new Map([
  ['beamlock', beamlockDriver],
  ['dwm3001cdk', dwm3001cdkDriver],
  ['esp32-ftm', esp32FtmDriver],
  ['ell14', ell14Driver],
  ['zaber', zaberDriver],
  ['grbl', grblDriver],
  ['scpi', scpiDriver],
  ['pm5', pm5Driver],
  ['text', textDriver],
]);
