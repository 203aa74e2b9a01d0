/** A Zaber rotary stage, as its published protocol shows it. It starts with no reference, away from home. */
import { byLine } from './by-line.js';
import type { Firmware } from './firmware.js';
import { Turntable } from './turntable.js';

const STEPS_PER_TURN = 1_536_000;
const [SPEED_DEG_S, ACCELERATION_DEG_S2, FIRST_DEG] = [90, 1500, 17];
const REPLY_S = 0.001;
const SETTINGS = new Map(
  Object.entries({
    'limit.cycle.dist': STEPS_PER_TURN,
    'limit.min': -STEPS_PER_TURN,
    'limit.max': STEPS_PER_TURN,
    version: 7.38,
    'device.id': 50_000,
  }),
);

export const zaberFirmware: Firmware = (context) => {
  const { device, clock, send } = context;
  const { address = 1, axis = 1 } = device.options as { address?: number; axis?: number };
  const table = new Turntable(context, SPEED_DEG_S, ACCELERATION_DEG_S2, FIRST_DEG);
  const stepsOf = (deg: number): number => Math.round((deg * STEPS_PER_TURN) / 360);
  const unreferenced = stepsOf(table.angleDeg);
  let homedS = Infinity;

  function answer(command: string): string | number {
    const isHomed = clock.nowS() >= homedS;
    const [, steps] = /^move abs (-?\d+)$/.exec(command) ?? [];
    if (command === 'get pos') return stepsOf(table.angleDeg) - (isHomed ? 0 : unreferenced);
    if (command.startsWith('get ')) return SETTINGS.get(command.slice(4)) ?? 'BADCOMMAND';
    if (command === 'home') homedS = table.turnTo(0);
    else if (command === 'stop') table.turnTo(table.angleDeg);
    else if (steps === undefined) return command ? 'BADCOMMAND' : 0;
    else if (!isHomed || Math.abs(Number(steps)) > STEPS_PER_TURN) return 'BADDATA';
    else table.turnTo((360 * Number(steps)) / STEPS_PER_TURN);
    return 0;
  }

  return byLine((line) => {
    const [whole, to = address, along = 0, command = ''] =
      /^\/(?:(\d+) ?)?(?:(\d) ?)?(.*)$/.exec(line) ?? [];
    if (!whole || Number(to) !== address) return;
    const data = [0, axis].includes(Number(along)) ? answer(command) : 'BADAXIS';
    const state = [
      typeof data === 'string' ? 'RJ' : 'OK',
      table.isMoving ? 'BUSY' : 'IDLE',
      clock.nowS() >= homedS ? '--' : 'WR',
    ];
    clock.at(clock.nowS() + REPLY_S, () =>
      send(`@${String(address).padStart(2, '0')} ${along} ${state.join(' ')} ${data}\r\n`),
    );
  });
};
