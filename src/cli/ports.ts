import type { Command } from 'commander';
import { findPorts, probePorts } from '../api/ports.js';
import { BeamlockError } from '../core/errors.js';
import { option } from './options.js';
import { log, print } from './terminal.js';

export function addPortsCommand(program: Command): void {
  program
    .command('ports')
    .description('list serial ports; send HELLO to those that you name, and to no others')
    .argument('[ports...]', 'ports to probe')
    .addOption(option.baud())
    .action((ports: string[], { baud }: { baud: number }) =>
      ports.length ? probe(ports, baud) : list(),
    );
}

async function list(): Promise<void> {
  const ports = await findPorts();
  if (ports.length === 0) log('No serial ports found.');
  for (const { path, usbName = '', manufacturer = '' } of ports)
    print(`${path.padEnd(16)} ${usbName.padEnd(24)} ${manufacturer}`.trimEnd());
}

async function probe(ports: string[], baud: number): Promise<void> {
  const problems: string[] = [];
  for await (const probed of probePorts(ports, baud)) {
    if ('problem' in probed) problems.push(probed.problem);
    else
      print(
        [probed.address, ...Object.entries(probed.hello).map((pair) => pair.join('='))].join(' '),
      );
  }
  if (problems.length > 0) throw new BeamlockError('CHECK_FAILED', problems.join('\n'));
}
