/** ESP-IDF's FTM console, as its published output shows it. */
import type { Station } from '../../core/layout.js';
import { byLine } from './by-line.js';
import type { Firmware } from './firmware.js';

const FTM_FRAME_S = 0.045;

export const esp32FtmFirmware: Firmware = ({ device, world, clock, send }) => {
  const station = device.station as Station;
  const [user] = device.users;
  const log = (text: string): void =>
    send(`\x1b[0;32mI (${Math.round(1000 * clock.nowS())}) ftm_station: ${text}\x1b[0m\r\n`);
  let busy = false;

  function session(frames: number, rows: string[]): void {
    const timeS = clock.nowS();
    const ticks = user && world.exchange(station, user, timeS);
    if (ticks) {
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
