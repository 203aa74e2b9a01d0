/** The `--http` option. */
import { Option } from 'commander';
import { serve, type HttpServer } from '../dashboard/server.js';
import { wholeFrom } from './options.js';

const DEFAULT_PORT = 8275;

export type HttpFlag = number | 'off';

export function httpOption(): Option {
  return new Option(
    '--http <port>',
    `loopback port of the HTTP API, 0 for a free one, or "off" (default: ${DEFAULT_PORT} if free)`,
  ).argParser((text): HttpFlag => (text === 'off' ? text : wholeFrom(0, 65_535)(text)));
}

export async function openHttp(flag?: HttpFlag): Promise<HttpServer | undefined> {
  if (flag === 'off') return undefined;
  return flag === undefined ? serve(DEFAULT_PORT).catch(() => serve(0)) : serve(flag);
}
