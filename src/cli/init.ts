import type { Command } from 'commander';
import { writeStarterSite } from '../api/init.js';
import { print } from './terminal.js';

export function addInitCommand(program: Command): void {
  program
    .command('init')
    .description('write a commented starter site')
    .argument('[file]', 'where to write it', 'site.yaml')
    .action((file: string) => {
      writeStarterSite(file);
      print(`Wrote ${file}. Try: beamlock run ${file} --mock`);
    });
}
