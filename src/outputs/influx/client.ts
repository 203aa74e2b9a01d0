/** One write at a time through `influx`, with a deadline of our own and a plain verdict. */
import { Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { InfluxDB, type IClusterConfig, type IPoint, type IWriteOptions } from 'influx';
import { messageOf } from '../../core/errors.js';
import type { Clock } from '../../devices/clock.js';
import { fieldText, type Point } from './points.js';
import type { InfluxTarget } from './target.js';

const DEADLINE_S = 3;
/** The points themselves are at fault, so sending them again cannot help. */
const REJECTIONS = [400, 413, 422];
const CURES: Partial<Record<number, string>> = {
  401: 'check BEAMLOCK_INFLUX_TOKEN, or BEAMLOCK_INFLUX_USERNAME and BEAMLOCK_INFLUX_PASSWORD',
  403: 'create the database, and let this user or token write to it',
  404: 'create the database, or on InfluxDB 2 a bucket mapped to it',
};
/** The library's default is `n`, which the manuals of InfluxDB 2 and 3 do not list. */
const IN_NANOSECONDS = { precision: 'ns' } as unknown as IWriteOptions;

/** `failed` points can be sent again. Of a `rejected` batch, the server may have kept some. */
export type Verdict =
  | { kind: 'written' }
  | { kind: 'failed'; reason: string }
  | { kind: 'rejected'; reason: string; points: number };

export class InfluxClient {
  private readonly agent: HttpAgent;

  constructor(
    private readonly target: InfluxTarget,
    private readonly clock: Clock,
  ) {
    this.agent = new (target.protocol === 'https' ? HttpsAgent : HttpAgent)({ keepAlive: true });
  }

  async write(points: readonly Point[]): Promise<Verdict> {
    const abort = new AbortController();
    let cancel: (() => void) | undefined;
    // A response that is cut off leaves the library's promise pending for ever, even if aborted.
    const deadline = new Promise<never>((_, reject) => {
      cancel = this.clock.at(this.clock.nowS() + DEADLINE_S, () => {
        reject(new Error(`no answer in ${DEADLINE_S} s`));
        abort.abort();
      });
    });
    try {
      await Promise.race([this.send(points.map(forLibrary), abort.signal), deadline]);
      return { kind: 'written' };
    } catch (error) {
      return verdictOn(error, points.length);
    } finally {
      cancel?.();
    }
  }

  close(): void {
    this.agent.destroy();
  }

  private async send(points: IPoint[], signal: AbortSignal): Promise<void> {
    const influx = this.connect(signal);
    try {
      await influx.writePoints(points, IN_NANOSECONDS);
    } catch (error) {
      if (statusOf(error) !== 404) throw error;
      // Only InfluxDB 1 can create it. Elsewhere the missing database is the error to report.
      await influx.createDatabase(this.target.database).catch(() => undefined);
      signal.throwIfAborted();
      await influx.writePoints(points, IN_NANOSECONDS);
    }
  }

  private connect(signal: AbortSignal): InfluxDB {
    const { protocol, host, port, database, authorization } = this.target;
    // With any delay, the library benches its only host, on a timer that outlives the run.
    const noBackoff = { getDelay: () => 0, next: () => noBackoff, reset: () => noBackoff };
    const options = {
      signal,
      agent: this.agent,
      // The library needs an IPv6 address in brackets, and Node needs it without.
      hostname: host.replace(/^\[|\]$/g, ''),
      headers: authorization ? { Authorization: authorization } : {},
    };
    // Without a null user name, the library replaces our header with root:root.
    const config = {
      database,
      username: null,
      hosts: [{ protocol, host, port, options }],
      pool: { maxRetries: 0, backoff: noBackoff },
    };
    return new InfluxDB(config as unknown as IClusterConfig);
  }
}

/** The library adds a backslash to \' in a string, but sends any other value as it prints. */
function forLibrary(point: Point): IPoint {
  const { message } = point.fields;
  if (message === undefined) return point;
  return { ...point, fields: { ...point.fields, message: { toString: () => fieldText(message) } } };
}

function verdictOn(error: unknown, points: number): Verdict {
  const status = statusOf(error);
  // A name whose addresses all refuse gives an error with a code and no message.
  const message = messageOf(error) || String((error as NodeJS.ErrnoException).code);
  const said = message
    .slice(0, 300)
    .replace(/\p{Cc}+/gu, ' ')
    .trim();
  const reason = CURES[status] ? `${said}; ${CURES[status]}` : said;
  if (!REJECTIONS.includes(status)) return { kind: 'failed', reason };
  const dropped = Number(/partial write.* dropped=(\d+)/.exec(message)?.[1]);
  return { kind: 'rejected', reason, points: dropped > 0 ? Math.min(dropped, points) : points };
}

function statusOf(error: unknown): number {
  return (error as { res?: { statusCode?: number } }).res?.statusCode ?? 0;
}
