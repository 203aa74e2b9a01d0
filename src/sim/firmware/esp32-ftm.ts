/** ESP-IDF's FTM console, as its source and its published output show it. */
import type { Station } from '../../core/layout.js';
import { byLine } from './by-line.js';
import type { Firmware } from './firmware.js';

const FTM_FRAME_S = 0.045;
const SCAN_S = 2.9;
/** Commands beyond these are lost, as in a full UART buffer. */
const MAX_WAITING_COMMANDS = 8;
const COLOURS = { I: 32, E: 31 };

export const esp32FtmFirmware: Firmware = ({ device, world, clock, send }) => {
  const station = device.station as Station;
  const [user] = device.users;
  const log = (text: string, level: 'I' | 'E' = 'I'): void =>
    send(
      `\x1b[0;${COLOURS[level]}m${level} (${Math.round(1000 * clock.nowS())}) ftm_station: ${text}\x1b[0m\r\n`,
    );
  const distanceM = (): number | undefined => user && world.rangeM(station, user, clock.nowS());
  const waiting: string[] = [];
  let busy = false;
  let knowsResponder = false;

  function prompt(): void {
    busy = false;
    send('ftm> ');
    readCommand();
  }

  /** The console reads, and so echoes, only between commands. */
  function readCommand(): void {
    const line = busy ? undefined : waiting.shift();
    if (line === undefined) return;
    busy = true;
    send(`${line}\r\n`);
    const [known, ssid, frames] = /^ftm -I(?: -s (\S+))? -c (8|16|24|32|64)$/.exec(line) ?? [];
    if (ssid) return knowsResponder ? request(Number(frames)) : scan(ssid, Number(frames));
    if (known) log('Provide SSID of the AP in disconnected state!', 'E');
    else if (line) send('Unrecognized command\r\n');
    prompt();
  }

  function scan(ssid: string, frames: number): void {
    log(`Scanning for ${ssid}`);
    clock.at(clock.nowS() + SCAN_S, () => {
      knowsResponder = distanceM() !== undefined;
      log(knowsResponder ? 'sta scan done' : 'No matching AP found');
      if (knowsResponder) request(frames);
      else prompt();
    });
  }

  function request(frames: number): void {
    log(
      `Requesting FTM session with Frm Count - ${frames}, Burst Period - 200mSec (0: No Preference)`,
    );
    session(frames, []);
  }

  function session(frames: number, rows: string[]): void {
    const timeS = clock.nowS();
    const ticks = user && world.exchange(station, user, timeS);
    if (ticks) {
      const [t1, t2, t3, t4] = ticks;
      rows.push(
        `|${String(frames).padStart(6)}| ${BigInt.asIntN(48, t4 - t1 - (t3 - t2))}  |${ticks.join('  |')}  |   -41  |`,
      );
    }
    if (frames > 1) return void clock.at(timeS + FTM_FRAME_S, () => session(frames - 1, rows));
    if (rows.length === 0) {
      log('FTM procedure with Peer(02:00:00:00:00:01) failed! (Status - 3)');
      log('FTM procedure failed!', 'E');
    } else {
      const metres = distanceM() ?? 0;
      log('FTM Report:');
      log('| Diag |   RTT   |   T1   |   T2   |   T3   |   T4   |  RSSI  |');
      for (const row of rows) log(row);
      log(
        `Estimated RTT - ${Math.round(metres / 0.15)} nSec, Estimated Distance - ${metres.toFixed(2)} meters`,
      );
    }
    prompt();
  }

  prompt();
  return byLine((line) => {
    if (waiting.length < MAX_WAITING_COMMANDS) waiting.push(line);
    readCommand();
  });
};
