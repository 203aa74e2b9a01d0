/** Against stand-in servers, which fail in ways that a real one cannot be made to. */
import { readdirSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { expect } from 'chai';
import { until } from '../../support/cli.js';
import { scratch, scratchFile } from '../../support/system.js';
import { VirtualClock } from '../../support/virtual-clock.js';
import { accept, hang, refuse, sinkFor, standIns } from './support.js';

describe('InfluxDB sink', () => {
  const standIn = standIns();
  let clock;
  beforeEach(() => (clock = new VirtualClock()));
  const pass = (seconds) => clock.runUntil(clock.nowS() + seconds);
  const passUntil = (condition) => until(() => condition() || void pass(0.25));

  it('sends small batches, one at a time, and holds replay back until they are written', async () => {
    const held = [];
    const server = await standIn((response) => held.push(response));
    const sink = sinkFor(server.url, { clock });
    sink.writeFixes(300);
    const ready = sink.ready().then(() => sink.status());
    for (const count of [1, 2, 3]) {
      await until(() => held.length >= count);
      expect(held).to.have.length(count);
      accept(held.at(-1));
    }
    expect(await ready).to.include({ written: 300, waiting: 0 });
    expect(server.requests.map(({ lines }) => lines.length)).to.deep.equal([100, 100, 100]);
    await sink.close();
  });

  const faults = {
    'answers 503': refuse(503),
    'answers 429': refuse(429),
    'refuses the credentials': refuse(401),
    'may not create the database': refuse(404),
    'hangs up': (response) => response.destroy(),
    'never answers': hang,
    'cuts a 500 short': (response) => response.writeHead(500).write('cut'),
  };
  for (const [name, fault] of Object.entries(faults)) {
    it(`loses nothing while the server ${name}`, async () => {
      const server = await standIn(fault);
      const sink = sinkFor(server.url, { clock });
      sink.writeFixes(250);
      await until(() => server.requests.length > 0);
      await passUntil(() => sink.status().state === 'down');
      await sink.ready();
      expect(sink.status()).to.include({ written: 0, waiting: 250 });

      server.respond = accept;
      pass(4);
      await sink.close();
      expect(sink.status()).to.include({ state: 'ok', written: 250, waiting: 0, rejected: 0 });
      expect(new Set(server.stored).size).to.equal(250);
      expect(sink.notices.map(({ trouble }) => trouble)).to.deep.equal([true, false]);
    });
  }

  it('backs off from a failing server, up to 4 s', async () => {
    const triesS = [];
    const server = await standIn((response) => (triesS.push(clock.nowS()), refuse(503)(response)));
    const sink = sinkFor(server.url, { clock });
    sink.writeFixes(1);
    while (triesS.length < 7) {
      pass(0.25);
      await sink.sending;
      await sink.ready();
    }
    expect(triesS.slice(1).map((atS, i) => atS - triesS[i])).to.deep.equal([0.25, 0.5, 1, 2, 4, 4]);
    await sink.close();
  });

  it('spools what waits behind a slow write, before that has failed', async () => {
    const [server, spool] = [await standIn(hang), scratch()];
    const sink = sinkFor(server.url, { clock, spool });
    sink.writeFixes(150);
    await until(() => server.requests.length > 0);
    pass(1);
    await until(() =>
      readdirSync(spool, { recursive: true }).some((name) => name.endsWith('.50.v1.json')),
    );
    expect(sink.status().state).to.equal('ok');
    const closed = sink.close();
    await passUntil(() => sink.notices.length === 2);
    await closed;
  });

  it('closes with a hung server, leaving no socket or timer, and says where the points are', async () => {
    const server = await standIn(
      (response, { url }) => url.startsWith('/write') && refuse(404)(response),
    );
    const sink = sinkFor(server.url, { clock });
    sink.writeFixes(5);
    const closed = sink.close();
    await until(() => server.requests.length === 2);
    pass(3);
    await closed;
    await until(() => server.sockets === 0);
    clock.runUntil();
    expect([clock.nowS(), server.requests.length]).to.deep.equal([3, 2]);
    expect(sink.notices.at(-1).message).to.match(/lacks 5 points; the next run sends them from /);
  });

  it('stops working off a backlog 10 s after it is closed', async () => {
    const server = await standIn((response) => (pass(2), accept(response)));
    const sink = sinkFor(server.url, { clock });
    sink.writeFixes(2000);
    await sink.close();
    expect(sink.status()).to.include({ written: 500, waiting: 1500, dropped: 0 });
  });

  for (const status of [400, 413, 422]) {
    it(`does not retry a batch rejected with ${status}, and sends the rest`, async () => {
      const server = await standIn(
        (response) => ((server.respond = accept), refuse(status, 'bad\npoint')(response)),
      );
      const sink = sinkFor(server.url, { clock });
      sink.writeFixes(250);
      await sink.close();
      expect(sink.status()).to.include({ written: 150, rejected: 100, waiting: 0 });
      expect(sink.notices[0].message).to.match(/rejected points: .*bad point/);
    });
  }

  it('counts and tells of points that the disk cannot take', async () => {
    const server = await standIn(refuse(503));
    const sink = sinkFor(server.url, { clock, spool: scratchFile('not-a-folder', '') });
    sink.writeFixes(250);
    await sink.close();
    expect(sink.status()).to.include({ dropped: 250, waiting: 0 });
    expect(sink.notices[1].message).to.match(/is losing points: cannot write to the spool/);
  });

  it('holds no more than 200 000 points in memory', async () => {
    const server = await standIn(refuse(503));
    const sink = sinkFor(server.url, { clock, spool: scratchFile('not-a-folder', '') });
    sink.writeFixes(200_003);
    expect(sink.status()).to.include({ waiting: 200_000, dropped: 3 });
    await sink.close();
  });

  it('writes as InfluxDB 2 and 3 ask: a token in place of root:root, and precision ns', async () => {
    const server = await standIn((response, { headers }) =>
      (headers.authorization === 'Token s3cret' ? accept : refuse(401))(response),
    );
    const spool = scratch();
    const wrong = sinkFor(server.url, { spool, env: { BEAMLOCK_INFLUX_TOKEN: 'st4le' } });
    wrong.writeFixes(3);
    await wrong.close();
    expect(JSON.stringify([wrong.notices, wrong.status()]))
      .to.contain('BEAMLOCK_INFLUX_TOKEN')
      .and.not.contain('st4le');

    await sinkFor(server.url, { spool, env: { BEAMLOCK_INFLUX_TOKEN: 's3cret' } }).close();
    expect(server.stored).to.have.length(3);
    expect(server.requests.at(-1).url).to.equal('/write?db=db&precision=ns&rp=');
  });

  it('sends no credentials unless given some, and takes an IPv6 address where there are any', async () => {
    const hasIpv6 = Object.values(networkInterfaces())
      .flat()
      .some(({ address }) => address === '::1');
    const server = await standIn(accept);
    const url = server.url.replace('127.0.0.1', hasIpv6 ? '[::ffff:127.0.0.1]' : '127.0.0.1');
    const sink = sinkFor(url);
    sink.writeFixes(1);
    await sink.close();
    expect(server.requests[0].headers).to.not.have.property('authorization');
  });
});
