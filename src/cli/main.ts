#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { DESCRIPTION, VERSION } from '../api/about.js';
import { BeamlockError } from '../core/errors.js';
import { addCalibrateCommand } from './calibrate.js';
import { addCheckCommand } from './check.js';
import { addConformCommand } from './conform.js';
import { addExperimentCommand } from './experiment.js';
import { addExportCommand } from './export.js';
import { addInitCommand } from './init.js';
import { addMockCommand } from './mock.js';
import { warnOfRepeats } from './options.js';
import { addPortsCommand } from './ports.js';
import { addReplayCommand } from './replay.js';
import { addRunCommand } from './run.js';
import { addScanCommand } from './scan.js';
import { log } from './terminal.js';
import { addCompareCommand } from './compare.js';

const program = new Command('beamlock')
  .description(DESCRIPTION)
  .version(VERSION)
  .showHelpAfterError('Add --help for the usage.')
  .addHelpText(
    'after',
    '\nExit status: 0 on success, 2 on a wrong call, site or input file, 1 on any other failure.',
  )
  .exitOverride();
addInitCommand(program);
addScanCommand(program);
addRunCommand(program);
addMockCommand(program);
addExperimentCommand(program);
addReplayCommand(program);
addCompareCommand(program);
addCalibrateCommand(program);
addExportCommand(program);
addPortsCommand(program);
addCheckCommand(program);
addConformCommand(program);
program.commands.forEach(warnOfRepeats);

// A closed pipe, as after `| head`, must not end a run with its beams unparked.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

// The library's own warnings, without Node's process id and advice on tracing.
process.removeAllListeners('warning').on('warning', ({ message }) => log(`warning: ${message}`));

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof BeamlockError) {
    log(`error: ${error.message}`);
    process.exitCode = error.exitStatus;
  } else {
    throw error;
  }
}
