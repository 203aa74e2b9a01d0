import type { Clock } from '../../devices/clock.js';
import type { Device } from '../../site/devices.js';
import type { World } from '../world/world.js';

export interface FirmwareContext {
  readonly device: Device;
  readonly world: World;
  /** Its timers stop when the device restarts or loses power. */
  readonly clock: Clock;
  /** One byte for each character. */
  readonly send: (bytes: string) => void;
}

/** Starts a mock device, and returns what takes the bytes that it receives. */
export type Firmware = (context: FirmwareContext) => (bytes: string) => void;
