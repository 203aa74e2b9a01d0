import { LOOPBACK } from '../../outputs/dashboard/guard.js';
import { serve, type HttpServer } from '../../outputs/dashboard/server.js';

export const DEFAULT_PORT = 8275;

/** The host is loopback unless one is given. */
export type HttpChoice = { readonly host?: string; readonly port: number } | 'off';

/** With no choice: the usual port, or a free one if that is taken. */
export async function openHttp(choice?: HttpChoice): Promise<HttpServer | undefined> {
  if (choice === 'off') return undefined;
  const open = (port: number, host = LOOPBACK): Promise<HttpServer> =>
    serve({ host, port, token: process.env.BEAMLOCK_HTTP_TOKEN });
  return choice ? open(choice.port, choice.host) : open(DEFAULT_PORT).catch(() => open(0));
}
