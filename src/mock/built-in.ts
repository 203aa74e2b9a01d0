import { beamlockFirmware } from './beamlock-firmware.js';
import { dwm3001cdkFirmware, ell14Firmware, esp32FtmFirmware } from './bought-firmware.js';
import type { Firmware } from './firmware.js';

/** The mock of each built-in driver's device, by the driver's name. */
export const MOCK_FIRMWARE: ReadonlyMap<string, Firmware> = new Map([
  ['beamlock', beamlockFirmware],
  ['dwm3001cdk', dwm3001cdkFirmware],
  ['esp32-ftm', esp32FtmFirmware],
  ['ell14', ell14Firmware],
]);
