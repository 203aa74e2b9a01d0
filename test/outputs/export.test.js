import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { McapIndexedReader } from '@mcap/core';
import { expect } from 'chai';
import { replay } from '../../src/api/replay.js';
import { beamlock, readRows, ROOT } from '../support/cli.js';
import { influxd } from '../support/influxd.js';
import { needs, scratch } from '../support/system.js';

const GOLDEN = join(ROOT, 'test/released/golden');
const trackX = readRows(GOLDEN, 'track-v1.csv').map(({ x_m }) => x_m);
const sixPlaces = (value) => String(Number(value.toFixed(6)));

async function exported(name) {
  const out = join(scratch(), name);
  expect(await beamlock('export', join(GOLDEN, 'recording-v1.jsonl'), '--out', out)).to.include({
    status: 0,
  });
  return out;
}

describe('export', () => {
  it('writes a table that replays to the same track', async () => {
    const out = scratch();
    await replay(await exported('run.csv'), { site: join(GOLDEN, 'site-v1.yaml'), out });
    expect(readRows(out, 'track.csv').map(({ x_m }) => x_m)).to.deep.equal(trackX);
  });

  it('writes an indexed MCAP file with the poses', async () => {
    const bytes = readFileSync(await exported('run.mcap'));
    const readable = {
      size: async () => BigInt(bytes.length),
      read: async (at, length) => bytes.subarray(Number(at), Number(at + length)),
    };
    const xs = [];
    for await (const { data } of (await McapIndexedReader.Initialize({ readable })).readMessages({
      topics: ['/ue1/estimate'],
    })) {
      xs.push(sixPlaces(JSON.parse(Buffer.from(data)).pose.position.x));
    }
    expect(xs).to.deep.equal(trackX);
  });

  describe('to a real InfluxDB', () => {
    needs('influxd');
    it('writes line protocol that it takes', async () => {
      const server = await influxd();
      try {
        await fetch(`${server.url}/query?q=CREATE+DATABASE+lab`, { method: 'POST' });
        const response = await fetch(`${server.url}/write?db=lab`, {
          method: 'POST',
          body: readFileSync(await exported('run.lp')),
        });
        expect(response.status).to.equal(204);
        expect(
          (await server.query('lab', 'SELECT x_m FROM position')).map(({ x_m }) => sixPlaces(x_m)),
        ).to.deep.equal(trackX);
      } finally {
        await server.kill();
      }
    });
  });
});
