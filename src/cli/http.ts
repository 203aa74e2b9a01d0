/** The `--http` option. */
import { Option } from 'commander';
import { LOOPBACK, type Address } from '../outputs/dashboard/guard.js';
import { serve, type HttpServer } from '../outputs/dashboard/server.js';
import { wholeFrom } from './options.js';

export const DEFAULT_PORT = 8275;

export type HttpFlag = Address | 'off';

function parseFlag(text: string): HttpFlag {
  if (text === 'off') return text;
  const [, host = LOOPBACK, port = ''] = /^(?:(.+):)?(.*)$/.exec(text) ?? [];
  return { host, port: wholeFrom(0, 65_535)(port) };
}

export function httpOption(byDefault: string): Option {
  return new Option(
    '--http <port>',
    `serve the dashboard on PORT or HOST:PORT, 0 for a free one, or "off" (default: ${byDefault})`,
  ).argParser(parseFlag);
}

/** With no flag: the usual port, or a free one if that is taken. */
export async function openHttp(flag?: HttpFlag): Promise<HttpServer | undefined> {
  if (flag === 'off') return undefined;
  const open = (host: string, port: number): Promise<HttpServer> =>
    serve({ host, port, token: process.env.BEAMLOCK_HTTP_TOKEN });
  return flag
    ? open(flag.host, flag.port)
    : open(LOOPBACK, DEFAULT_PORT).catch(() => open(LOOPBACK, 0));
}
