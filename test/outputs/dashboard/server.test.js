import { once } from 'node:events';
import { get } from 'node:http';
import { expect } from 'chai';
import { guardFor } from '../../../src/outputs/dashboard/guard.js';
import { serve } from '../../../src/outputs/dashboard/server.js';
import { until } from '../../support/cli.js';
import { failure } from '../../support/system.js';

describe('HTTP server', () => {
  let server, states;
  const request = async (path, headers) =>
    (await once(get(server.url + path, { headers }), 'response'))[0];
  beforeEach(async () => {
    server = await serve({ host: '127.0.0.1', port: 0, token: 'key' });
    states = 0;
    server.show({ state: () => ({ count: ++states, bulk: 'x'.repeat(2 ** 23) }) });
  });
  afterEach(() => server.close());
  const authorization = 'Bearer key';

  it('wants its token and its own Host, and names a busy port', async () => {
    const statuses = [];
    for (const headers of [
      { authorization },
      {},
      { authorization: 'Bearer other' },
      { authorization, host: 'other.example' },
    ]) {
      statuses.push((await request('/api/health', headers)).statusCode);
    }
    expect(statuses).to.deep.equal([200, 401, 401, 403]);
    expect(
      (await failure(serve({ host: '127.0.0.1', port: Number(new URL(server.url).port) }))).message,
    ).to.match(/give another port/);
  });

  it('will not serve off loopback without a token', () => {
    expect(() => guardFor({ host: '0.0.0.0', port: 0 })).to.throw(/BEAMLOCK_HTTP_TOKEN/);
  });

  it('makes no more states for a stalled reader, and bounds the streams', async () => {
    const open = () => request('/api/stream', { authorization });
    (await open()).on('error', () => undefined);
    const endMs = Date.now() + 1000;
    await until(() => Date.now() > endMs);
    expect(states, 'of ten a second').to.be.at.most(3);
    server.show({ state: () => ({}) });
    const more = await Promise.all(Array.from({ length: 16 }, open));
    for (const response of more) response.on('error', () => undefined);
    expect(more.filter(({ statusCode }) => statusCode === 503)).to.have.length(1);
  });
});
