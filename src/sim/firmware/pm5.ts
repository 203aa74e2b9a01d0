/** A VDI PM5 on its 20 mW range, as its manual shows it. Its sensor is thermal: it lags, and its zero is a little off. */
import type { Station } from '../../core/layout.js';
import { clamp } from '../../core/maths/geometry.js';
import { fromDb } from '../../core/maths/propagation.js';
import { Random } from '../../core/maths/random.js';
import type { Firmware } from './firmware.js';

const [RANGE, FULL_SCALE_W, PERIOD_S] = [3, 0.02, 1 / 20];
/** These three are guesses. */
const [LAG_S, ZERO_W, NOISE_W] = [0.07, -1e-6, 1e-6];
/** The front panel's calibration factor is +1.5 dB, and the host must apply it. */
const [FACTOR_DB, FACTOR_DIGITS] = [1.5, 0x15];

export const pm5Firmware: Firmware = ({ device, world, clock, send }) => {
  const random = new Random(world.seed, device.name);
  let [received, sensedW, isAsked] = ['', 0, false];

  function sample(): void {
    const incidentW = fromDb(
      world.levelDbm(device.station as Station, clock.nowS()) - 30 - FACTOR_DB,
    );
    sensedW += (incidentW - sensedW) * (1 - Math.exp(-PERIOD_S / LAG_S));
    const count = clamp(
      Math.round(((sensedW + ZERO_W + NOISE_W * random.normal()) * 59_576) / (2 * FULL_SCALE_W)),
      -0x8000,
      0x7fff,
    );
    if (isAsked)
      send(
        `D${String.fromCharCode(count & 255, (count >> 8) & 255, 1, FACTOR_DIGITS, RANGE << 5)}`,
      );
    isAsked = false;
    clock.at(clock.nowS() + PERIOD_S, sample);
  }
  sample();

  return (bytes) => {
    for (received += bytes; received.length >= 8; received = received.slice(8)) {
      const name = received[7] === '\r' ? received.slice(0, 3) : '';
      isAsked ||= name === '?D1';
      send(name === '?D1' ? '\x06' : name === '?VC' ? '\x06VC\x02\x01\x00\x01' : '\x15');
    }
  };
};
