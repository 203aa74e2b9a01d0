import { beamlockDriver } from './beamlock/beamlock.js';
import type { Driver } from './driver.js';

/** By the name that a site file gives as `driver`. */
export const BUILT_IN_DRIVERS: ReadonlyMap<string, Driver> = new Map([
  ['beamlock', beamlockDriver],
]);
