import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { Spool } from '../../../src/outputs/influx/spool.js';
import { readOutput, ROOT, until } from '../../support/cli.js';
import { failure, scratch } from '../../support/system.js';
import { accept, refuse, sinkFor, standIns } from './support.js';

const GOLDEN = readOutput(join(ROOT, 'test/released/golden'), 'spool-v1.json');

describe('InfluxDB spool', () => {
  const standIn = standIns();

  /** A server, and a spool for it that holds these files. */
  async function spoolOf(files) {
    const [server, spool] = [await standIn(accept), scratch()];
    const { folder } = new Spool(spool, server.url);
    mkdirSync(folder);
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    return { server, spool, folder };
  }

  it('reads and writes version 1', async () => {
    const { server, spool, folder } = await spoolOf({ '1-0.1.v1.json': GOLDEN });
    await sinkFor(server.url, { spool }).close();
    expect(server.stored).to.deep.equal([
      'position,run=golden,ue=ue1 x_m=1.5,y_m=21 1700000000123456000',
    ]);
    await new Spool(spool, server.url).add(JSON.parse(GOLDEN));
    expect(readdirSync(folder).map((name) => readOutput(folder, name))).to.deep.equal([
      GOLDEN.trim(),
    ]);
  });

  it('counts damaged files as dropped, goes past them, and leaves what is not its own', async () => {
    const { server, spool, folder } = await spoolOf({
      '1-0.2.v1.json': GOLDEN.slice(0, 40),
      '2-0.3.v1.json': '[null]',
      '3-0.4.v1.json': GOLDEN.replace('1700', 'soon'),
      '4-0.1.v1.json': GOLDEN,
      '5-0.1.v2.json': GOLDEN,
      '6-0.1.v1.json.part': '[',
      '7-0.1.v1.json.part': '[',
    });
    utimesSync(join(folder, '7-0.1.v1.json.part'), 0, 0);
    const sink = sinkFor(server.url, { spool });
    await sink.close();
    expect(sink.status()).to.include({ written: 1, dropped: 9, waiting: 0 });
    expect(sink.notices[0].message).to.match(/v1\.json is damaged/);
    expect(readdirSync(folder)).to.have.members(['5-0.1.v2.json', '6-0.1.v1.json.part']);
  });

  it('is bounded, counting what earlier runs left', async () => {
    const { server, spool } = await spoolOf({ '1-0.1.v1.json': GOLDEN });
    const small = new Spool(spool, server.url, 2.5 * GOLDEN.length);
    await small.add(JSON.parse(GOLDEN));
    expect((await failure(small.add(JSON.parse(GOLDEN)))).message).to.match(/is full/);
  });

  it('offers batches together, but alone once they have rested', async () => {
    const { server, spool } = await spoolOf({ '1-0.1.v1.json': GOLDEN, '2-0.1.v1.json': GOLDEN });
    const [own, sizes] = [new Spool(spool, server.url), []];
    const offer = (fate) => own.offer(100, async ({ length }) => (sizes.push(length), fate));
    await own.opened;
    await offer('again');
    await offer('later');
    expect(own).to.include({ points: 2, readyPoints: 0 });
    own.wake();
    await offer('done');
    expect([sizes, own.readyPoints]).to.deep.equal([[2, 2, 1], 1]);
  });

  it('keeps one database’s points from another', async () => {
    const { server, spool, folder } = await spoolOf({ '1-0.1.v1.json': GOLDEN });
    await sinkFor(`${server.url}2`, { spool }).close();
    expect([server.requests.length, readdirSync(folder).length]).to.deep.equal([0, 1]);
  });

  it('can be filled by two runs at once, and emptied by two', async () => {
    const { server, spool, folder } = await spoolOf({});
    server.respond = refuse(503);
    const fill = ['a', 'b'].map((run) => sinkFor(server.url, { spool, run }));
    await Promise.all(fill.map((sink) => (sink.writeFixes(1000), sink.close())));
    server.respond = accept;
    const empty = [0, 1].map(() => sinkFor(server.url, { spool }));
    await Promise.all(empty.map((sink) => sink.close()));
    for (const sink of empty) expect(sink.status()).to.include({ waiting: 0, dropped: 0 });
    expect([new Set(server.stored).size, readdirSync(folder).length]).to.deep.equal([2000, 0]);
  });

  it('outlives kill -9', async () => {
    const { server, spool, folder } = await spoolOf({});
    server.respond = refuse(503);
    const script = `
      const { sinkFor } = await import(${JSON.stringify(import.meta.resolve('./support.js'))});
      sinkFor(process.argv[1], { spool: process.argv[2] }).writeFixes(250);`;
    const flags = ['--import', import.meta.resolve('tsx'), '--input-type=module', '-e', script];
    const child = spawn(process.execPath, [...flags, server.url, spool], { stdio: 'inherit' });
    try {
      await until(() => readdirSync(folder).filter((name) => name.endsWith('.json')).length === 3);
    } finally {
      if (child.kill('SIGKILL')) await once(child, 'exit');
    }
    server.respond = accept;
    await sinkFor(server.url, { spool }).close();
    expect(new Set(server.stored).size).to.equal(250);
  });
});
