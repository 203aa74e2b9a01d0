/** A Thorlabs ELL14, as its published protocol shows it. */
import type { Station } from '../../core/layout.js';
import { radians } from '../../core/maths/geometry.js';
import { ell14Options, pulsesText } from '../../devices/drivers/ell14.js';
import { optionsOf } from '../../devices/drivers/greeting.js';
import { MAX_COMMAND_CHARACTERS } from './by-line.js';
import type { Firmware } from './firmware.js';

const PULSES_PER_TURN = 143_360;
const TURN_S = 360 / 430;

export const ell14Firmware: Firmware = ({ device, world, clock, send }) => {
  const { address, zero_deg, clockwise } = optionsOf(device, 'array', ell14Options);
  const [user] = device.users;
  const reply = (text: string): void => send(`${address}${text}\r\n`);
  let [received, position, moving] = ['', 0, false];

  function move(target: number): void {
    moving = true;
    clock.at(
      clock.nowS() + 0.025 + (TURN_S * Math.abs(target - position)) / PULSES_PER_TURN,
      () => {
        [position, moving] = [target, false];
        const turnedDeg = (360 * position) / PULSES_PER_TURN - zero_deg;
        if (user)
          world.steer(device.station as Station, user, {
            angleRad: radians(clockwise ? turnedDeg : -turnedDeg),
          });
        reply(`PO${pulsesText(position)}`);
      },
    );
  }

  // Requests have no terminator: each is known by its letters and its length.
  const request = new RegExp(`${address}(in|gs|gp|ma[\\dA-F]{8})`);
  return (bytes) => {
    received = (received + bytes).slice(-MAX_COMMAND_CHARACTERS);
    for (let match; (match = request.exec(received));) {
      received = received.slice(match.index + match[0].length);
      const [, command = ''] = match;
      if (moving) reply('GS09');
      else if (command === 'in') reply(`IN0E11400001202501010168${pulsesText(PULSES_PER_TURN)}`);
      else if (command === 'gs') reply('GS00');
      else if (command === 'gp') reply(`PO${pulsesText(position)}`);
      else move(parseInt(command.slice(2), 16) | 0);
    }
  };
};
