/** Finds serial ports without opening any. */
import { readdir, realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { SerialPort } from 'serialport';
import { BeamlockError } from '../../core/errors.js';

export interface ListedPort {
  readonly path: string;
  readonly serialNumber?: string;
  readonly manufacturer?: string;
  /** Its name in /dev/serial/by-id, or its instance path on Windows. */
  readonly pnpId?: string;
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
      return { path: await realpath(join(folder, name)), manufacturer, serialNumber, pnpId: name };
    }),
  );
}

/** Shortest first. The ports of one chip share its serial number, and differ in their USB interface. */
function namesOf({ serialNumber, pnpId = '' }: ListedPort): string[] {
  if (!serialNumber) return [];
  const [, number] = /(?:-if|&MI_)([\da-f]{2})(?:-port\d+$|$|\\)/i.exec(pnpId) ?? [];
  const name = `usb:${serialNumber}`;
  return number ? [name, `${name}-if${number.toLowerCase()}`] : [name];
}

const portsNamed = (name: string, ports: readonly ListedPort[]): ListedPort[] =>
  ports.filter((port) => namesOf(port).includes(name));

/** The shortest `usb:` name that means this port and no other, if there is one. */
export function usbNameOf(port: ListedPort, ports: readonly ListedPort[]): string | undefined {
  return namesOf(port).find((name) => portsNamed(name, ports).length === 1);
}

export function pathOfUsbName(name: string, ports: readonly ListedPort[]): string {
  const found = portsNamed(name, ports);
  const [port, other] = found;
  if (port && !other) return port.path;
  const choices = found.map((each) => usbNameOf(each, ports) ?? each.path);
  throw new BeamlockError(
    'PORT_FAILED',
    port
      ? `${found.length} ports are ${name}: give one of ${choices.join(', ')}`
      : `no port has the USB serial number ${name.slice('usb:'.length)}: see "beamlock ports"`,
  );
}
