import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect } from 'chai';
import { replay } from '../../src/api/replay.js';
import { FAULT_KINDS } from '../../src/site/mock-schema.js';
import { readOutput, ROOT } from '../support/cli.js';
import { figuresOf, variant } from '../support/sites.js';
import { failure, scratch, scratchFile } from '../support/system.js';
import { virtualTestbed } from '../support/virtual.js';

const GOLDEN = join(ROOT, 'test/released/golden');

async function replayed(path, options) {
  const out = scratch();
  return {
    summary: await replay(path, { ...options, out }),
    track: readOutput(out, 'track.csv'),
    out,
  };
}

const releasedColumns = (track) => track.replace(/^((?:[^,\n]*,){11}[^,\n]*).*/gm, '$1');

describe('replay of a recording', () => {
  const faults = FAULT_KINDS.map((kind, i) =>
    ['unplug', 'reboot'].includes(kind)
      ? { kind, station: 'east', at_s: 2 + 4 * i, for_s: 0.7 }
      : { kind, at_s: 0.3, probability: 0.01, delay_s: 0.043 },
  );

  for (const tracker of ['fct', 'solo', 'cooperative', 'adaptive']) {
    it(`gives ${tracker}'s track byte for byte, through every fault and command`, async () => {
      const testbed = await virtualTestbed(
        variant('hall', {
          tracker,
          rate_hz: 10,
          tracking: { record_beams: 24 },
          mock: { faults, pace: true },
        }),
      );
      const commands = [
        { kind: 'steer', station: 'west', aoa_deg: 10 },
        { kind: 'pause' },
        { kind: 'resume' },
        { kind: 'release', station: 'west' },
        { kind: 'reacquire' },
      ];
      commands.forEach((command, i) =>
        testbed.clock.at(8.01 + i, () => testbed.loop.command(command)),
      );
      const { recording, track } = testbed.runUntil(30).finish();
      const live = figuresOf(testbed.layout, testbed.slots);
      expect(live.cut_slots).to.be.above(5);
      expect(live.fixes).to.be.above(30);

      const again = await replayed(recording);
      expect(again.track).to.equal(track);
      for (const key of ['slots', 'missed_slots', 'pilots_per_slot', 'deafness_pct', 'success_pct'])
        expect(again.summary[key], key).to.equal(live[key]);
    });
  }

  it('records no later answer that could stand in for a request which failed in that slot', async () => {
    // bs3 is back at 1.255 s, while slow bs1 keeps the first pass of that slot open.
    const faults = [
      { kind: 'unplug', station: 'bs3', at_s: 1.005, for_s: 0.2 },
      { kind: 'late', station: 'bs1', at_s: 1.2, delay_s: 0.01 },
    ];
    const testbed = await virtualTestbed(variant('lab', { mock: { faults } }));
    const { recording, track } = testbed.runUntil(2).finish();
    const { records } = testbed;
    const measuring = records.slice(
      records.findIndex(({ slot }) => slot === 25),
      records.findIndex(({ fuse }) => fuse === 25),
    );
    const own = measuring.filter(({ device }) => device === 'bs3/array');
    expect(own.map(({ link }) => link)).to.include('ready');
    expect(own.filter(({ tx }) => tx?.includes('LISTEN'))).to.be.empty;
    expect((await replayed(recording)).track).to.equal(track);
  });

  it('runs another tracker on what was recorded, and counts the beams that it lacks', async () => {
    const under = async (record_beams) => {
      const { recording } = (await virtualTestbed(variant('lab', { tracking: { record_beams } })))
        .runUntil(10)
        .finish();
      return (await replayed(recording, { tracker: 'cooperative' })).summary;
    };
    const [narrow, wide] = [await under(0), await under(256)];
    expect(narrow.unrecorded_beams_pct).to.be.above(70);
    expect(wide).to.include({ tracker: 'cooperative', unrecorded_beams: 0, fixes: wide.slots });
    expect(wide.position_rmse_m).to.be.within(0.03, 0.2);
  });

  it('gives an earlier adaptive’s recording to today’s whole, and says so', async () => {
    const lines = gunzipSync(
      readFileSync(join(ROOT, 'test/released/recordings/adaptive/recording.jsonl.gz')),
    );
    const summary = await replay(scratchFile('r.jsonl', lines));
    expect(summary.notes.join()).to.include('made by an earlier tracker');
    expect(summary).not.to.have.property('unrecorded_beams');

    const { recording } = (await virtualTestbed(variant('lab'))).runUntil(1).finish();
    expect((await replay(recording)).notes).to.be.empty;
  });

  it('knows that mocks without elevation sense azimuth, also in a recording that does not say so', async () => {
    const site = variant('room', {
      mock: { elevation: false, set_up: undefined, people: undefined },
    });
    const text = readFileSync((await virtualTestbed(site)).runUntil(3).finish().recording, 'utf8');
    const unsaid = text.replaceAll('"senses":"azimuth",', '').replaceAll(',"senses":"azimuth"', '');
    expect(unsaid).not.to.equal(text);
    for (const lines of [unsaid, unsaid.replace('"mock":true', '"mock":false')])
      expect((await replay(scratchFile('r.jsonl', lines))).position_rmse_m).to.equal(
        (await replay(scratchFile('r.jsonl', text))).position_rmse_m,
      );
  });

  it('opens the golden version 1 recording, at any speed', async () => {
    for (const speed of [undefined, 5]) {
      expect(
        releasedColumns((await replayed(join(GOLDEN, 'recording-v1.jsonl'), { speed })).track),
      ).to.equal(readOutput(GOLDEN, 'track-v1.csv'));
    }
  });

  it('replays a cut file up to its last whole slot, and says which line it skipped', async () => {
    const whole = readFileSync(join(GOLDEN, 'recording-v1.jsonl'), 'utf8');
    const { summary, out } = await replayed(
      scratchFile('cut.jsonl', whole.slice(0, whole.indexOf('"fuse":6'))),
    );
    const sixRows = readOutput(GOLDEN, 'track-v1.csv').split(/^/m).slice(0, 7).join('');
    expect(releasedColumns(readOutput(out, 'track.csv'))).to.equal(sixRows);
    expect(summary.notes[0]).to.match(/Skipped line \d+: is damaged/);
  });

  it('refuses a later version, and runs no module that only the recording names', async () => {
    const edited = (from, to) =>
      failure(
        replay(scratchFile('r.jsonl', readOutput(GOLDEN, 'recording-v1.jsonl').replace(from, to))),
      );
    expect((await edited('"version":1', '"version":2')).message).to.match(/upgrade beamlock/);
    expect((await edited('"cooperative"', '"./mine.js"')).message).to.match(/add --tracker/);
    expect((await edited(/"driver":"beamlock"/g, '"driver":"./mine.js"')).message).to.match(
      /give --site/,
    );
  });
});
