/** GRBL 1.1 with no homing switches, as its published protocol shows it. It counts from where it stood at power-on. */
import type { Firmware } from './firmware.js';
import { Turntable } from './turntable.js';

const [SPEED_DEG_S, ACCELERATION_DEG_S2] = [60, 400];
const BOOT_S = 1;
const [MAX_LINE, MAX_WAITING] = [80, 8];
/** The work offset comes with every so many reports. */
const REPORTS_PER_OFFSET = 10;

export const grblFirmware: Firmware = (context) => {
  const { device, clock, send } = context;
  const { axis = 'X', units_per_deg = 1 } = device.options as {
    axis?: string;
    units_per_deg?: number;
  };
  const table = new Turntable(context, SPEED_DEG_S, ACCELERATION_DEG_S2);
  const [originDeg, readyS] = [table.angleDeg, clock.nowS() + BOOT_S];
  const waiting: string[] = [];
  let [partial, stillS, isPaused, reports] = ['', 0, false, 0];
  clock.at(readyS, () => send("\r\nGrbl 1.1h ['$' for help]\r\n"));

  function status(): void {
    const position = ['X', 'Y', 'Z'].map((each) =>
      (each === axis ? (table.angleDeg - originDeg) * units_per_deg : 0).toFixed(3),
    );
    const offset = reports++ % REPORTS_PER_OFFSET === 0 ? '|WCO:5.000,0.000,0.000' : '';
    send(`<${table.isMoving ? 'Run' : 'Idle'}|MPos:${position.join()}|FS:0,0${offset}>\r\n`);
  }

  function obey(line: string): string | undefined {
    const [, machine, along, to] = /^(?:G21)?(?:G90)?(G53)?G0([XYZ])(.*)$/.exec(line) ?? [];
    if (line.length > MAX_LINE) return 'error:11';
    if (line === '$H') return 'error:5';
    if (line.startsWith('G4P')) {
      isPaused = true;
      return void clock.at(Math.max(stillS, clock.nowS()) + Number(line.slice(3)), () => {
        isPaused = false;
        send('ok\r\n');
        work();
      });
    }
    if (!along) return line ? 'error:20' : 'ok';
    if (!/^-?\d+\.?\d*$/.test(to ?? '')) return 'error:2';
    if (along === axis)
      stillS = table.turnTo(
        originDeg + (Number(to) + (machine || axis !== 'X' ? 0 : 5)) / units_per_deg,
      );
    return 'ok';
  }

  function work(): void {
    for (let line; !isPaused && (line = waiting.shift()) !== undefined;) {
      const reply = obey(line.replaceAll(' ', '').toUpperCase());
      if (reply) send(`${reply}\r\n`);
    }
  }

  return (bytes) => {
    if (clock.nowS() < readyS) return;
    for (const byte of bytes) {
      if (byte === '?') status();
      else if (byte !== '\n' && byte !== '\r') partial = (partial + byte).slice(0, 2 * MAX_LINE);
      else {
        if (waiting.length < MAX_WAITING) waiting.push(partial);
        partial = '';
      }
    }
    work();
  };
};
