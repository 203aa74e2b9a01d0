/** Mocks of three devices that labs can buy, written from their published output. */
import { ell14Options, pulsesText } from '../drivers/ell14.js';
import { optionsOf } from '../drivers/greeting.js';
import { radians } from '../maths/geometry.js';
import type { Station } from '../site/layout.js';
import type { Firmware } from './firmware.js';

const MAX_COMMAND_CHARACTERS = 256;

function byLine(onLine: (line: string) => void): (bytes: string) => void {
  let partial = '';
  return (bytes) => {
    const lines = (partial + bytes).split('\n');
    partial = (lines.pop() ?? '').slice(0, MAX_COMMAND_CHARACTERS);
    for (const line of lines) onLine(line.trim());
  };
}

const FTM_FRAME_S = 0.045;

export const esp32FtmFirmware: Firmware = ({ device, world, clock, send }) => {
  const station = device.station as Station;
  const [user] = device.users;
  const log = (text: string): void =>
    send(`\x1b[0;32mI (${Math.round(1000 * clock.nowS())}) ftm_station: ${text}\x1b[0m\r\n`);
  let busy = false;

  function session(frames: number, rows: string[]): void {
    const timeS = clock.nowS();
    if (user && station.radio && world.answers(station, user, timeS)) {
      const ticks = world.exchange(station, user, station.radio, timeS);
      const [t1, t2, t3, t4] = ticks;
      rows.push(
        `|${String(frames).padStart(6)}| ${BigInt.asIntN(48, t4 - t1 - (t3 - t2))}  |${ticks.join('  |')}  |   -41  |`,
      );
    }
    busy = frames > 1;
    if (busy) return void clock.at(timeS + FTM_FRAME_S, () => session(frames - 1, rows));
    if (rows.length === 0) {
      log('FTM procedure with Peer(02:00:00:00:00:01) failed! (Status - 3)');
    } else {
      const metres = (user && world.rangeM(station, user, timeS)) ?? 0;
      [
        'FTM Report:',
        '| Diag |   RTT   |   T1   |   T2   |   T3   |   T4   |  RSSI  |',
        ...rows,
      ].forEach(log);
      log(
        `Estimated RTT - ${Math.round(metres / 0.15)} nSec, Estimated Distance - ${metres.toFixed(2)} meters`,
      );
    }
    send('ftm> ');
  }

  send('ftm> ');
  return byLine((line) => {
    send(`${line}\r\n`);
    const [, frames] = /^ftm -I.* -c (8|16|24|32|64)$/.exec(line) ?? [];
    if (frames && !busy) session(Number(frames), []);
  });
};

export const dwm3001cdkFirmware: Firmware = ({ device, world, clock, send }) => {
  const addresses = device.options.addresses as number[] | undefined;
  let stop: (() => void) | undefined;

  function round(number: number, blockS: number): void {
    const records = device.users.map((user, i) => {
      const rangeM = world.rangeM(device.station as Station, user, clock.nowS());
      const result =
        rangeM === undefined
          ? '"RX_TIMEOUT"'
          : `"SUCCESS", distance[cm]=${Math.round(100 * rangeM)}, RSSI[dBm]=-78.0`;
      return `\r\n\r [mac_address=0x${(addresses?.[i] ?? 1).toString(16).padStart(4, '0')}, status=${result}]`;
    });
    send(
      `SESSION_INFO_NTF: {session_handle=1, sequence_number=${number}, block_index=${number}, n_measurements=${records.length}${records.join(';')}}\r\n`,
    );
    stop = clock.at(clock.nowS() + blockS, () => round(number + 1, blockS));
  }

  return byLine((line) => {
    const starts = /^(?:INITF|RESPF)/.test(line);
    send(`${line}\r\n${starts || line === 'STOP' ? 'ok' : 'error unknown command'}\r\n`);
    if (starts || line === 'STOP') stop?.();
    if (starts) round(0, Math.max(10, Number(/-BLOCK=(\d+)/.exec(line)?.[1] ?? 200)) / 1000);
  });
};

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
