/** The API moves hardware, so neither another machine nor another web page may use it unasked. */
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { BeamlockError } from '../../core/errors.js';

export const LOOPBACK = '127.0.0.1';
const OWN_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/;

export interface Address {
  readonly host: string;
  readonly port: number;
  readonly token?: string;
}

type Guard = (
  headers: IncomingHttpHeaders,
  api: boolean,
) => [status: number, reason: string] | undefined;

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

export function guardFor({ host: bound, token }: Address): Guard {
  const local = OWN_HOST.test(bound);
  if (!local && !token)
    throw new BeamlockError(
      'BAD_ARGUMENT',
      `--http ${bound}: other machines could steer the beams; set BEAMLOCK_HTTP_TOKEN`,
    );
  return ({ host = '', origin = `http://${host}`, authorization = '' }, api) => {
    // Off loopback the machine may have any name, and the token is what keeps a rebound one out.
    if ((local && !OWN_HOST.test(host)) || origin !== `http://${host}`)
      return [403, 'foreign Host or Origin'];
    if (!api || !token || timingSafeEqual(digest(authorization), digest(`Bearer ${token}`)))
      return undefined;
    return [401, 'send "Authorization: Bearer TOKEN", or add #TOKEN to the dashboard’s address'];
  };
}
