/** The `--rotate` option. */
import { InvalidArgumentError, Option } from 'commander';
import type { TestbedOptions } from '../api/testbed.js';

export type Rotation = Pick<TestbedOptions, 'rotateS' | 'rotateBytes'>;

const UNITS = new Map<string, readonly [keyof Rotation, number]>([
  ['s', ['rotateS', 1]],
  ['min', ['rotateS', 60]],
  ['h', ['rotateS', 3600]],
  ['d', ['rotateS', 86_400]],
  ['kb', ['rotateBytes', 1e3]],
  ['mb', ['rotateBytes', 1e6]],
  ['gb', ['rotateBytes', 1e9]],
]);

function addLimit(text: string, earlier: Rotation = {}): Rotation {
  const [, number, unit = ''] = /^([\d.]+) ?([a-z]+)$/.exec(text.toLowerCase()) ?? [];
  const [key, scale = NaN] = UNITS.get(unit) ?? [];
  const limit = Number(number) * scale;
  if (key && limit > 0) return { ...earlier, [key]: Math.min(limit, earlier[key] ?? Infinity) };
  throw new InvalidArgumentError(
    'Give a time in s, min, h or d, or a size in kB, MB or GB, such as 1h or 500MB.',
  );
}

export function rotateOption(): Option {
  return new Option(
    '--rotate <limit>',
    'begin a new part of the recording after a time or a size, such as 1h or 500MB',
  ).argParser(addLimit);
}
