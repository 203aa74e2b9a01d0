/** One write at a time through `influx`, with a deadline of our own and a plain verdict. */
import { Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { InfluxDB, type IClusterConfig } from 'influx';
import { messageOf } from '../errors.js';
import type { Point } from './points.js';
import type { InfluxTarget } from './target.js';

const DEADLINE_MS = 3000;
/** The points themselves are at fault, so sending them again cannot help. */
const REJECTIONS = [400, 413, 422];

export type Verdict = { kind: 'written' } | { kind: 'rejected' | 'failed'; reason: string };

export class InfluxClient {
  private readonly agent: HttpAgent;

  constructor(private readonly target: InfluxTarget) {
    this.agent = new (target.protocol === 'https' ? HttpsAgent : HttpAgent)({ keepAlive: true });
  }

  async write(points: Point[]): Promise<Verdict> {
    let timer: NodeJS.Timeout | undefined;
    // A response that is cut off leaves the library's promise pending for ever.
    const deadline = new Promise<never>((_, reject) => {
      timer = setTimeout(
        () => reject(new Error(`no answer in ${DEADLINE_MS / 1000} s`)),
        DEADLINE_MS,
      );
    });
    try {
      await Promise.race([this.send(points), deadline]);
      return { kind: 'written' };
    } catch (error) {
      this.agent.destroy();
      return {
        kind: REJECTIONS.includes(statusOf(error)) ? 'rejected' : 'failed',
        reason: messageOf(error).trim().slice(0, 200),
      };
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    this.agent.destroy();
  }

  private async send(points: Point[]): Promise<void> {
    const influx = this.connect();
    // InfluxDB 2 and 3 document "ns" where the library would send "n". All take it, and 1 ignores it.
    const write = (): Promise<void> => influx.writePoints(points, { precision: 'ns' as 'n' });
    try {
      await write();
    } catch (error) {
      if (statusOf(error) !== 404) throw error;
      // Only InfluxDB 1 can create it. Elsewhere the missing database is the error to report.
      await influx.createDatabase(this.target.database).catch(() => undefined);
      await write();
    }
  }

  /** A new pool for each write, since one that has seen a failure benches its only host. */
  private connect(): InfluxDB {
    const { protocol, host, port, database, authorization } = this.target;
    const noBackoff = { getDelay: () => 0, next: () => noBackoff, reset: () => noBackoff };
    const options = {
      agent: this.agent,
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

function statusOf(error: unknown): number {
  return (error as { res?: { statusCode?: number } }).res?.statusCode ?? 0;
}
