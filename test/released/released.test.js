import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { openTestbed, replay, runExperiment, startMocks } from 'beamlock';
import { expect } from 'chai';
import { beamlock, readOutput, readRows, readSummary, start, until } from '../support/cli.js';
import { needs, scratch, scratchFile } from '../support/system.js';

const here = (...parts) => join(fileURLToPath(new URL('.', import.meta.url)), ...parts);
const PAPER = ['fct', 'solo', 'cooperative'];
/** Figures whose meaning is settled. The others need only stay, since a metric can be corrected. */
const SETTLED = [
  'slots',
  'missed_slots',
  'fixes',
  'handovers',
  'pilots_per_slot',
  'position_rmse_m',
];

function expectSameRows(folder, released, name, keep = () => true) {
  const [rows, old] = [folder, released].map((each) => readRows(each, name).filter(keep));
  expect(rows).to.have.length(old.length).and.not.be.empty;
  old.forEach((row, i) => expect(rows[i], `${name}, row ${i + 1}`).to.include(row));
}

function expectSameFigures(figures, released, keys) {
  expect(figures).to.include.all.keys(Object.keys(released));
  for (const key of keys) expect(figures[key], key).to.equal(released[key]);
}

describe('what f320c65 released', () => {
  it('is kept here unedited', () => {
    const sums = readdirSync(here(), { recursive: true })
      .filter((name) => name !== 'SHA256SUMS' && statSync(here(name)).isFile())
      .map(
        (name) =>
          `${createHash('sha256')
            .update(readFileSync(here(name)))
            .digest('hex')}  ${name}`,
      );
    expect(sums).to.have.members(readOutput(here(), 'SHA256SUMS').trimEnd().split('\n'));
  });

  for (const site of [
    ...readdirSync(here('sites')).map((name) => `sites/${name}`),
    'golden/site-v1.yaml',
  ]) {
    it(`${site} opens, and its mocks run`, async () => {
      const testbed = await openTestbed(here(site), { mock: true, rateHz: 50, slots: 3 });
      expect(await testbed.finished).to.include({ slots: 3 });
    });
  }

  for (const name of readdirSync(here('experiments'))) {
    it(`${name}.yaml keeps its world, and the paper’s trackers their figures in it`, async () => {
      const [out, released] = [scratch(), here('experiments', name)];
      const options = { runs: 3, seed: 5, rangeNoiseM: 0.1, trackers: PAPER, out };
      await runExperiment(here('sites', `${name}.yaml`), options);
      const [now, then] = [out, released].map(readSummary);
      expectSameFigures(now, then, ['version', 'runs', 'seed', 'slots_per_run']);
      const keys = [...SETTLED, 'deafness_pct', 'success_pct', 'range_rmse_m', 'aoa_rmse_deg'];
      for (const tracker of PAPER)
        expectSameFigures(now.trackers[tracker], then.trackers[tracker], keys);
      if (readdirSync(released).includes('by-slot.csv'))
        expectSameRows(out, released, 'by-slot.csv', ({ tracker }) => PAPER.includes(tracker));
    });
  }

  for (const name of readdirSync(here('recordings'))) {
    it(`a recording of ${name} replays`, async () => {
      const [out, released] = [scratch(), here('recordings', name)];
      const lines = gunzipSync(readFileSync(join(released, 'recording.jsonl.gz')));
      await replay(scratchFile('recording.jsonl', lines), { out });
      const [now, then] = [out, released].map(readSummary);
      expectSameFigures(now, then, ['version', 'slots', 'cut_slots', 'skipped_rows']);
      if (PAPER.includes(then.tracker)) {
        expectSameFigures(now, then, SETTLED);
        expectSameRows(out, released, 'track.csv');
      } else {
        expect(now.fixes).to.be.at.least(then.fixes);
        expect(now.position_rmse_m).to.be.below(1.25 * then.position_rmse_m + 0.01);
      }
    });
  }

  it('the golden recording replays', async () => {
    const out = scratch();
    await replay(here('golden/recording-v1.jsonl'), { out });
    readRows(here('golden'), 'track-v1.csv').forEach((row, i) =>
      expect(readRows(out, 'track.csv')[i]).to.include(row),
    );
  });

  it('a table replays with its calibration, through the released flags', async () => {
    const out = scratch();
    const flags = [
      '--site',
      here('table/site.yaml'),
      '--calibration',
      here('table/calibration.yaml'),
    ];
    expect(
      await beamlock(
        'replay',
        here('table/log.csv'),
        ...flags,
        '--tracker',
        'cooperative',
        '--out',
        out,
      ),
    ).to.include({ status: 0 });
    for (const name of ['track.csv', 'observations.csv']) expectSameRows(out, here('table'), name);
  });

  it('the golden calibration’s pattern gives the angle', async () => {
    const site = { version: 1, stations: [{ id: 'a', position_m: [0, 0], array: { beams: 3 } }] };
    const log = scratchFile('log.csv', 'time_s,beam,energy_dbm\n0,1,-57\n0,2,-60\n0,3,-63\n');
    const out = scratch();
    await replay(log, {
      site,
      calibration: here('golden/calibration-v1.yaml'),
      tracker: 'fct',
      out,
    });
    expect(readRows(out, 'observations.csv')[0]).to.include({ aoa_deg: '-10', beam: '1' });
  });

  it('the example tracker tracks', async () => {
    const trackers = [here('examples/sweep-tracker.js')];
    const { sweep } = (await runExperiment(here('sites/lab.yaml'), { runs: 1, trackers })).trackers;
    expect(sweep).to.include({ fixes: 100, pilots_per_slot: 128 });
    expect(sweep.position_rmse_m).to.be.below(0.2);
  });

  it('the example driver ranges', async () => {
    const server = createServer((socket) => {
      const timer = setInterval(() => socket.write('D 12.34\r\n'), 20);
      socket
        .resume()
        .on('error', () => undefined)
        .on('close', () => clearInterval(timer));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const radio = {
      driver: here('examples/custom-driver.js'),
      port: `tcp://127.0.0.1:${server.address().port}`,
    };
    const out = scratch();
    await openTestbed(
      { version: 1, stations: [{ id: 'a', position_m: [0, 0], radio }] },
      { slots: 10, out },
    )
      .then(({ finished }) => finished)
      .finally(() => server.close());
    expect(readRows(out, 'observations.csv')[0].range_m).to.equal('12.34');
  });

  describe('in Python', () => {
    needs('python3');

    it('the bridge, a device of protocol version 1, is tracked', async () => {
      const bridge = spawn('python3', [here('examples/bridge.py'), '0']);
      try {
        const port = String(await once(bridge.stdout, 'data')).trim();
        const station = {
          id: 'bs1',
          position_m: [0, 0],
          array: { beams: 64, rf_chains: 1, port },
          radio: { port },
        };
        const out = scratch();
        await (
          await openTestbed({ version: 1, stations: [station] }, { slots: 20, out })
        ).finished;
        const { x_m, y_m } = readRows(out, 'track.csv').at(-1);
        expect(Math.hypot(x_m, y_m)).to.be.closeTo(10, 0.1);
      } finally {
        bridge.kill();
      }
    });

    it('the API client marks a run and reads its position', async () => {
      const mocks = await startMocks(here('sites/lab.yaml'), { tcp: true });
      const run = start([
        'run',
        scratchFile('site.yaml', JSON.stringify(mocks.site)),
        '--http',
        0,
        '--out',
        scratch(),
      ]);
      try {
        const [url] = await until(() => /http:\/\/[\d.:]+/.exec(run.stderr));
        await until(() => run.stderr.includes('ue1 acquired'));
        expect(String(execFileSync('python3', [here('examples/api.py'), url]))).to.match(/^ue1 \[/);
        await until(() => run.stderr.includes('from Python'));
      } finally {
        await run.stop();
        mocks.stop();
      }
    });
  });
});
