import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { until } from './cli.js';
import { scratch } from './system.js';

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A real InfluxDB on loopback, which can be killed and started again with its data. */
export async function influxd(settings = {}) {
  const folder = scratch();
  const address = `127.0.0.1:${await freePort()}`;
  const env = {
    PATH: process.env.PATH,
    INFLUXDB_REPORTING_DISABLED: 'true',
    INFLUXDB_MONITOR_STORE_ENABLED: 'false',
    INFLUXDB_BIND_ADDRESS: `127.0.0.1:${await freePort()}`,
    INFLUXDB_HTTP_BIND_ADDRESS: address,
    INFLUXDB_META_DIR: join(folder, 'meta'),
    INFLUXDB_DATA_DIR: join(folder, 'data'),
    INFLUXDB_DATA_WAL_DIR: join(folder, 'wal'),
    ...settings,
  };
  let child;
  const server = {
    url: `http://${address}`,
    async start() {
      child = spawn('influxd', ['run', '-config', '/dev/null'], { env, stdio: 'ignore' });
      await until(() => {
        if (child.exitCode !== null) throw new Error(`influxd ended with ${child.exitCode}`);
        return fetch(`${server.url}/ping`).catch(() => false);
      });
      return server;
    },
    async kill() {
      if (child.kill('SIGKILL')) await once(child, 'exit');
    },
    /** The rows of every series, with its tags. Times are in ms, or with `exact` RFC 3339 text. */
    async query(db, q, { exact = false } = {}) {
      const body = new URLSearchParams({ db, q, ...(exact ? {} : { epoch: 'ms' }) });
      const answer = await (await fetch(`${server.url}/query`, { method: 'POST', body })).json();
      const { error, series = [] } = answer.results?.[0] ?? answer;
      if (error) throw new Error(`${q}: ${error}`);
      return series.flatMap(({ tags, columns, values = [] }) =>
        values.map((row) => ({
          ...tags,
          ...Object.fromEntries(columns.map((key, i) => [key, row[i]])),
        })),
      );
    },
  };
  return server.start();
}
