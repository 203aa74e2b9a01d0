import { beamlockFirmware } from './beamlock-firmware.js';
import type { Firmware } from './firmware.js';

/** The mock of each built-in driver's device, by the driver's name. */
export const MOCK_FIRMWARE: ReadonlyMap<string, Firmware> = new Map([
  ['beamlock', beamlockFirmware],
]);
