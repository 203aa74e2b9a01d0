/** The `--http` option. */
import { Option } from 'commander';
import type { HttpChoice } from '../api/dashboard/open.js';
import { wholeFrom } from './options.js';

function parseFlag(text: string): HttpChoice {
  if (text === 'off') return text;
  const [, host, port = ''] = /^(?:(.+):)?(.*)$/.exec(text) ?? [];
  return { host, port: wholeFrom(0, 65_535)(port) };
}

export function httpOption(byDefault: string): Option {
  return new Option(
    '--http <port>',
    `serve the dashboard on PORT or HOST:PORT, 0 for a free one, or "off" (default: ${byDefault})`,
  ).argParser(parseFlag);
}
