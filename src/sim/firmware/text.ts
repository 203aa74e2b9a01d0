/** A console that does what the site's options say of it. It echoes, takes its time, and refuses all else. */
import type { Listener, User } from '../../core/layout.js';
import { radians } from '../../core/maths/geometry.js';
import { fromDb } from '../../core/maths/propagation.js';
import { textOptions } from '../../devices/drivers/text/options.js';
import { MAX_COMMAND_CHARACTERS } from './by-line.js';
import type { Firmware } from './firmware.js';

const [STEER_S, READ_S] = [0.002, 0.01];

export const textFirmware: Firmware = ({ device, world, clock, send }) => {
  const options = textOptions(device);
  const {
    steer = '',
    steer_reply,
    read_reply,
    hello_reply,
    error,
    line_end,
    prompt = '',
    unit = 'dBm',
  } = options;
  const [station, user] = [device.station as Listener, device.users[0] as User];
  const [before = '', key = '', after = ''] = steer.split(/\{(\w+)\}/);
  const say = (template: string | undefined, delayS: number, value = ''): void =>
    void clock.at(clock.nowS() + delayS, () =>
      send(
        `${template ? `${template.replaceAll('*', ' x').replace('{value}', value)}\r\n` : ''}${prompt}`,
      ),
    );
  const inUnit = (dbm: number): number =>
    ({ dBm: dbm, dBW: dbm - 30, W: fromDb(dbm - 30), mW: fromDb(dbm), uW: fromDb(dbm + 30) })[unit];

  function obey(line: string): void {
    send(`${line}\r\n`);
    if (line === options.hello) return say(hello_reply, STEER_S);
    if (line === options.read)
      return say(read_reply, READ_S, inUnit(world.levelDbm(station, clock.nowS())).toPrecision(5));
    const number =
      key && line.startsWith(before) && line.endsWith(after)
        ? Number(line.slice(before.length, line.length - after.length))
        : NaN;
    const beam = key === 'beam0' ? number + 1 : number;
    const isKnown =
      key === 'angle_deg' ? Math.abs(number) <= 180 : beam >= 1 && beam <= station.array.beams;
    if (line !== options.park && !isKnown) return say(error, STEER_S);
    world.steer(
      station,
      user,
      !isKnown
        ? undefined
        : key === 'angle_deg'
          ? { angleRad: radians(number) }
          : { beam, angleRad: 0 },
    );
    say(steer_reply, STEER_S);
  }

  let partial = '';
  send(prompt);
  return (bytes) => {
    const lines = line_end ? (partial + bytes).split(line_end) : [bytes, ''];
    partial = (lines.pop() ?? '').slice(0, MAX_COMMAND_CHARACTERS);
    for (const line of lines) obey(line);
  };
};
