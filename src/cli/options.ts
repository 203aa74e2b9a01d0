/** Options and argument parsers that several commands share. */
import { InvalidArgumentError, Option } from 'commander';

export const LOG_FILES =
  'a run’s folder or recording, or tables; also .gz, a pipe, or - for standard input';

export function numberFrom(low: number, high = Infinity): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (!(Number.isFinite(value) && value >= low && value <= high)) {
      throw new InvalidArgumentError(
        `Give a number from ${low}${high < Infinity ? ` to ${high}` : ' up'}.`,
      );
    }
    return value;
  };
}

export function wholeFrom(low: number, high = Infinity): (text: string) => number {
  return (text) => {
    const value = numberFrom(low, high)(text);
    if (!Number.isSafeInteger(value)) throw new InvalidArgumentError('Give a whole number.');
    return value;
  };
}

function addMapping(pair: string, map: Record<string, string> = {}): Record<string, string> {
  const [, ours, theirs] = /^([^=]+)=(.+)$/.exec(pair) ?? [];
  if (ours === undefined || theirs === undefined)
    throw new InvalidArgumentError('Write it as ours=theirs, such as t1=poll_tx_ts.');
  return { ...map, [ours]: theirs };
}

export const option = {
  mock: () => new Option('--mock', 'use mock devices in place of the site’s ports'),
  baud: () => new Option('--baud <n>', 'baud rate').argParser(wholeFrom(50)).default(115_200),
  site: () =>
    new Option('--site <site>', 'site file: a table needs one, and a recording has its own'),
  tracker: () =>
    new Option(
      '--tracker <name>',
      'adaptive, cooperative, solo, fct, or the path of your own module',
    ),
  calibration: () => new Option('--calibration <file>', 'corrections from "beamlock calibrate"'),
  influx: () => new Option('--influx <url>', 'also log to InfluxDB at http://host:port/database'),
  out: () =>
    new Option('--out <dir>', 'a new or empty folder for the results (default: runs/TIME)'),
  seed: () =>
    new Option('--seed <n>', 'seed of the mock world (default: the site’s)').argParser(
      wholeFrom(0),
    ),
  map: () =>
    new Option('--map <ours=theirs...>', 'a table’s own name for one of our columns').argParser(
      addMapping,
    ),
};
