import { beamlockFirmware } from './beamlock.js';
import { dwm3001cdkFirmware } from './dwm3001cdk.js';
import { ell14Firmware } from './ell14.js';
import { esp32FtmFirmware } from './esp32-ftm.js';
import type { Firmware } from './firmware.js';
import { grblFirmware } from './grbl.js';
import { pm5Firmware } from './pm5.js';
import { scpiFirmware } from './scpi.js';
import { textFirmware } from './text.js';
import { zaberFirmware } from './zaber.js';

/** The mock of each built-in driver's device, by the driver's name. */
export const MOCK_FIRMWARE: ReadonlyMap<string, Firmware> = new Map([
  ['beamlock', beamlockFirmware],
  ['dwm3001cdk', dwm3001cdkFirmware],
  ['esp32-ftm', esp32FtmFirmware],
  ['ell14', ell14Firmware],
  ['zaber', zaberFirmware],
  ['grbl', grblFirmware],
  ['scpi', scpiFirmware],
  ['pm5', pm5Firmware],
  ['text', textFirmware],
]);
