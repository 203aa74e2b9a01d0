/** Qorvo's CLI firmware, as its published output shows it. */
import type { Station } from '../../core/layout.js';
import { byLine } from './by-line.js';
import type { Firmware } from './firmware.js';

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
