import { BeamlockError } from '../errors.js';

export interface InfluxTarget {
  /** Free of secrets. */
  readonly url: string;
  readonly protocol: 'http' | 'https';
  readonly host: string;
  readonly port: number;
  readonly database: string;
  /** The Authorization header. */
  readonly authorization?: string;
}

/** The library's own parser turns a missing port into 0, and cuts passwords at a colon. */
export function parseInfluxUrl(text: string, env = process.env): InfluxTarget {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && (url.username || url.password || url.search)) {
    throw new BeamlockError(
      'BAD_ARGUMENT',
      '--influx: keep secrets out of the URL; set BEAMLOCK_INFLUX_TOKEN, or BEAMLOCK_INFLUX_USERNAME and BEAMLOCK_INFLUX_PASSWORD',
    );
  }
  const [, database] = /^\/([\w.-]+)\/?$/.exec(url?.pathname ?? '') ?? [];
  if (!url || !/^https?:$/.test(url.protocol) || !database) {
    throw new BeamlockError(
      'BAD_ARGUMENT',
      '--influx: write it as http://host:port/database, with letters, digits, "_", "." or "-" in the name',
    );
  }
  const protocol = url.protocol === 'https:' ? 'https' : 'http';
  const {
    BEAMLOCK_INFLUX_TOKEN: token,
    BEAMLOCK_INFLUX_USERNAME: user,
    BEAMLOCK_INFLUX_PASSWORD: password = '',
  } = env;
  return {
    url: `${url.origin}/${database}`,
    protocol,
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || (protocol === 'https' ? 443 : 80)),
    database,
    authorization: token ? `Token ${token.trim()}` : user && `Basic ${btoa(`${user}:${password}`)}`,
  };
}
