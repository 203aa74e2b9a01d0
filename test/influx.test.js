import { once } from 'node:events';
import { cpSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect } from 'chai';
import { openTestbed } from '../src/app/testbed.js';
import { InfluxSink } from '../src/influx/sink.js';
import { Spool } from '../src/influx/spool.js';
import { parseInfluxUrl } from '../src/influx/target.js';
import { beamlock, LAB, readOutput, readRows, readSummary, ROOT, until } from './support/cli.js';
import { influxd } from './support/influxd.js';
import { simulate, variant } from './support/sites.js';
import { failure, needs, scratch } from './support/system.js';

const sinkFor = (url, spool = scratch(), env = {}) =>
  new InfluxSink(parseInfluxUrl(url, env), { run: 'r', epochMs: 1.7e12 }, spool);

describe('InfluxDB', () => {
  needs('influxd');
  let server;
  before(async () => (server = await influxd()));
  after(() => server?.kill());

  it('gets every row of the track, and the stations, loop and links', async () => {
    const out = join(scratch(), 'run');
    expect(
      await beamlock(
        'run',
        LAB,
        '--mock',
        '--slots',
        30,
        '--influx',
        `${server.url}/lab`,
        '--out',
        out,
      ),
    ).to.include({ status: 0 });
    const points = await server.query(
      'lab',
      `SELECT * FROM position WHERE run = '${readSummary(out).run}' AND ue = 'ue1'`,
    );
    const rows = readRows(out, 'track.csv');
    expect(points).to.have.length(rows.length).and.not.be.empty;
    points.forEach(({ x_m }, i) => expect(x_m).to.be.closeTo(Number(rows[i].x_m), 1e-6));
    expect(points[0].time).to.be.closeTo(Date.now(), 120_000);
    const [station] = await server.query('lab', "SELECT * FROM station WHERE state = 'locked'");
    for (const key of ['aoa_deg', 'range_m', 'energy_dbm', 'beam', 'pilots', 'deafness_pct'])
      expect(station[key], key).to.be.a('number');
    expect(await server.query('lab', 'SELECT jitter_ms FROM loop')).to.have.length(30);
    expect((await server.query('lab', 'SELECT up FROM link'))[0].up).to.equal(true);
  });

  it('answers every query of the Grafana dashboard', async () => {
    const { run } = await (
      await openTestbed(LAB, { mock: true, slots: 30, influx: `${server.url}/grafana` })
    ).finished;
    const { panels, templating } = JSON.parse(readOutput(ROOT, 'config/grafana-dashboard.json'));
    expect(await server.query('grafana', templating.list[1].query)).to.deep.equal([
      { key: 'run', value: run },
    ]);
    for (const { query } of panels.flatMap(({ targets }) => targets)) {
      const filled = query
        .replace('$run', run)
        .replace('$timeFilter', 'time > now() - 15m AND time < now() + 1m')
        .replace('$__interval', '10m');
      const rows = await server.query('grafana', filled);
      expect(rows, query).to.not.be.empty;
      for (const key of Object.keys(rows[0]))
        expect(
          rows.some((row) => typeof row[key] === 'number'),
          key,
        ).to.equal(true);
    }
  });

  it('gets every position though it is killed in mid-run', async () => {
    const testbed = await openTestbed(LAB, {
      mock: true,
      influx: `${server.url}/killed`,
      out: join(scratch(), 'run'),
    });
    try {
      await until(() => testbed.status().influx?.written > 0);
      await server.kill();
      await until(() => testbed.status().influx.waiting > 100);
      await server.start();
    } finally {
      await testbed.stop();
    }
    const { fixes, influx } = await testbed.finished;
    expect(influx).to.include({ waiting: 0, dropped: 0 });
    expect(await server.query('killed', 'SELECT x_m FROM position')).to.have.length(fixes);
  });

  it('gets an earlier run’s spool, past a batch that it rejects, and the golden version 1 batch', async () => {
    const [spool, url] = [scratch(), `${server.url}/later`];
    await server.kill();
    const earlier = sinkFor(url, spool);
    for (const slot of await simulate(variant('lab'), 200)) earlier.write(slot);
    await earlier.close();
    expect(earlier.status()).to.include({ state: 'down', written: 0, waiting: 800 });
    await new Spool(spool, url).add([
      {
        measurement: 'position',
        tags: {},
        fields: { x_m: 'text' },
        timestamp: '1700000000000000000',
      },
    ]);
    cpSync(
      join(ROOT, 'test/golden/spool-v1.json'),
      join(new Spool(spool, url).folder, '9999999999999-0.1.v1.json'),
    );

    await server.start();
    const later = sinkFor(url, spool);
    await later.close();
    expect(later.status()).to.include({ written: 801, rejected: 1, waiting: 0 });
    expect(await server.query('later', 'SELECT x_m FROM position')).to.have.length(201);
  });
});

describe('InfluxDB client', () => {
  async function against(respond, env) {
    const requests = [];
    const server = createServer((request, response) => (requests.push(request), respond(response)));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const sink = sinkFor(`http://127.0.0.1:${server.address().port}/db`, scratch(), env);
    sink.write((await simulate(variant('lab'), 1))[0]);
    await sink.close();
    server.close();
    return { requests, status: sink.status() };
  }

  it('sends a token in place of root:root, and keeps the points if it is refused', async () => {
    const { requests, status } = await against((response) => response.writeHead(401).end(), {
      BEAMLOCK_INFLUX_TOKEN: 's3cret',
    });
    expect(requests[0].headers.authorization).to.equal('Token s3cret');
    expect(requests[0].url)
      .to.match(/^\/write\?.*db=db/)
      .and.not.match(/root|s3cret/);
    expect(requests[0].url).to.include('precision=ns');
    expect(status).to.include({ waiting: 4, rejected: 0 });
  });

  it('gives up on a response that never ends', async () => {
    expect((await against((response) => response.writeHead(500).write('cut'))).status).to.include({
      state: 'down',
      waiting: 4,
    });
  });

  it('refuses a password in the URL without repeating it, and a spool past its limit', async () => {
    expect(() => parseInfluxUrl('http://me:s3cret@127.0.0.1:1/db')).to.throw(
      /^(?!.*s3cret).*BEAMLOCK_INFLUX_TOKEN/,
    );
    expect(
      (await failure(new Spool(scratch(), 'url', 10).add([{ measurement: 'position' }]))).message,
    ).to.match(/is full/);
  });
});
