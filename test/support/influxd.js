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
export async function influxd() {
  const folder = scratch();
  const address = `127.0.0.1:${await freePort()}`;
  const env = {
    PATH: process.env.PATH,
    INFLUXDB_REPORTING_DISABLED: 'true',
    INFLUXDB_BIND_ADDRESS: `127.0.0.1:${await freePort()}`,
    INFLUXDB_HTTP_BIND_ADDRESS: address,
    INFLUXDB_META_DIR: join(folder, 'meta'),
    INFLUXDB_DATA_DIR: join(folder, 'data'),
    INFLUXDB_DATA_WAL_DIR: join(folder, 'wal'),
  };
  let child;
  const server = {
    url: `http://${address}`,
    async start() {
      child = spawn('influxd', ['run', '-config', '/dev/null'], { env, stdio: 'ignore' });
      await until(() => fetch(`${server.url}/ping`).catch(() => false));
      return server;
    },
    async kill() {
      if (child.kill('SIGKILL')) await once(child, 'exit');
    },
    async query(db, q) {
      const response = await fetch(
        `${server.url}/query?${new URLSearchParams({ db, q, epoch: 'ms' })}`,
      );
      const { columns, values = [] } = (await response.json()).results[0].series?.[0] ?? {};
      return values.map((row) => Object.fromEntries(columns.map((key, i) => [key, row[i]])));
    },
  };
  return server.start();
}
