import type { Command } from 'commander';
import { greet, inSession } from '../devices/conform/conform.js';
import { Breach } from '../devices/conform/session.js';
import { BeamlockError, messageOf } from '../core/errors.js';
import { transportFor } from '../devices/links/open.js';
import { listPorts } from '../devices/links/usb.js';
import { checkedPort, option } from './options.js';
import { log, print } from './terminal.js';

export function addPortsCommand(program: Command): void {
  program
    .command('ports')
    .description('list serial ports; send HELLO to those that you name, and to no others')
    .argument('[ports...]', 'ports to probe')
    .addOption(option.baud())
    .action((ports: string[], { baud }: { baud: number }) =>
      ports.length ? probe(ports.map(checkedPort), baud) : list(),
    );
}

async function list(): Promise<void> {
  const ports = await listPorts();
  if (ports.length === 0) log('No serial ports found.');
  for (const { path, serialNumber, manufacturer = '' } of ports) {
    print(
      `${path.padEnd(16)} ${(serialNumber ? `usb:${serialNumber}` : '').padEnd(24)} ${manufacturer}`.trimEnd(),
    );
  }
}

async function probe(ports: string[], baud: number): Promise<void> {
  const problems: string[] = [];
  for (const port of ports) {
    const hello = await inSession(transportFor(port, baud), greet).catch((error: unknown) =>
      messageOf(error),
    );
    if (typeof hello === 'string') problems.push(hello);
    else if (hello instanceof Breach)
      problems.push(`${port}: ${hello.message}; try another --baud`);
    else print([port, ...Object.entries(hello).map((pair) => pair.join('='))].join(' '));
  }
  if (problems.length > 0) throw new BeamlockError('CHECK_FAILED', problems.join('\n'));
}
