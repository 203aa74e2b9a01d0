import type { Command } from 'commander';
import { conformPort } from '../api/ports.js';
import { BeamlockError } from '../core/errors.js';
import { option } from './options.js';
import { print, stopSignal } from './terminal.js';

export function addConformCommand(program: Command): void {
  program
    .command('conform')
    .description('test a device against the protocol, rule by rule; this moves its beams')
    .argument('<port>', 'a serial port, usb:SERIAL_NUMBER or tcp://HOST:PORT')
    .addOption(option.baud())
    .option('--ue <name>', 'the user to listen for and range', 'ue1')
    .action(run);
}

async function run(address: string, flags: { baud: number; ue: string }): Promise<void> {
  const signal = stopSignal();
  const { verdicts, latencies } = await conformPort(address, flags, signal);
  for (const { rule, result, reason = '' } of verdicts)
    print(`${result.padEnd(5)} ${rule.padEnd(13)} ${reason}`.trimEnd());
  for (const [word, latencyMs] of latencies) {
    const [median, longest] = [0.5, 1].map((fraction) => latencyMs.quantile(fraction)?.toFixed(2));
    print(`${word.padEnd(7)} median ${median ?? ''} ms, longest ${longest ?? ''} ms`);
  }
  const unchecked = verdicts.filter((verdict) => verdict.unchecked).map(({ rule }) => rule);
  if (unchecked.length > 0) print(`Not checked: ${unchecked.join(', ')}`);
  const failed = verdicts.filter(({ result }) => result === 'FAIL').map(({ rule }) => rule);
  if (failed.length > 0)
    throw new BeamlockError('CHECK_FAILED', `${address} breaks: ${failed.join(', ')}`);
  if (signal.aborted) throw new BeamlockError('CHECK_FAILED', 'stopped before the last rule');
}
