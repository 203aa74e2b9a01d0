/** Finds serial ports without opening any. */
import { readdir, realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { SerialPort } from 'serialport';
import { BeamlockError } from '../../core/errors.js';

export interface ListedPort {
  readonly path: string;
  readonly serialNumber?: string;
  readonly manufacturer?: string;
}

/** On Linux serialport runs udevadm, which containers lack; the kernel's links then have to do. */
export function listPorts(): Promise<ListedPort[]> {
  return SerialPort.list().catch(() => listLinks('/dev/serial/by-id'));
}

export async function listLinks(folder: string): Promise<ListedPort[]> {
  const names = await readdir(folder).catch(() => []);
  return Promise.all(
    names.map(async (name) => {
      const [, manufacturer, serialNumber] = /^usb-(.*)_([^_]+)-if\d+/.exec(name) ?? [];
      return { path: await realpath(join(folder, name)), manufacturer, serialNumber };
    }),
  );
}

export function pathOfSerialNumber(serialNumber: string, ports: readonly ListedPort[]): string {
  const [port, other] = ports.filter((each) => each.serialNumber === serialNumber);
  if (port && !other) return port.path;
  const problem = port ? `both ${port.path} and ${other?.path ?? ''} have` : 'no port has';
  throw new BeamlockError(
    'PORT_FAILED',
    `${problem} the USB serial number ${serialNumber}: see "beamlock ports"`,
  );
}
