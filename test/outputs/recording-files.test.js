import { mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { constants, gunzipSync } from 'node:zlib';
import { expect } from 'chai';
import { openTestbed, replay } from '../../src/index.js';
import { Recorder } from '../../src/logs/recording/recorder.js';
import { RecordingFiles } from '../../src/outputs/files/recording-files.js';
import {
  beamlock,
  LAB,
  readOutput,
  readRows,
  readSummary,
  ROOT,
  start,
  until,
} from '../support/cli.js';
import { rowsIn } from '../support/endings.js';
import { variant } from '../support/sites.js';
import { failure, scratch } from '../support/system.js';
import { virtualTestbed } from '../support/virtual.js';

const GOLDEN = join(ROOT, 'test/golden/recording-v1-parts');

const partsIn = (folder) =>
  readdirSync(folder)
    .filter((name) => name.startsWith('recording'))
    .sort((a, b) => a.length - b.length || a.localeCompare(b));
const sizeOf = (folder, name) => statSync(join(folder, name)).size;
const parse = (text) => String(text).trimEnd().split('\n').map(JSON.parse);

function recordsOf(folder, name) {
  const bytes = readFileSync(join(folder, name));
  return parse(name.endsWith('.gz') ? gunzipSync(bytes) : bytes);
}

async function trackOf(recording) {
  const out = scratch();
  await replay(recording, { out });
  return readOutput(out, 'track.csv');
}

/** Writes the records as a run would, letting each part be closed before the next slot. */
async function record([header, ...entries], options, folder = scratch()) {
  const warnings = [];
  const files = new RecordingFiles(folder, options, (message) => warnings.push(message));
  const recorder = new Recorder();
  recorder.begin(header, files);
  for (const entry of entries) {
    recorder.add(entry);
    await files.closed;
  }
  await files.close();
  return { folder, files, warnings };
}

describe('a recording’s files', () => {
  let records, track;
  before(async () => {
    const run = (await virtualTestbed(variant('lab'))).runUntil(20).finish();
    [records, track] = [parse(readFileSync(run.recording)), run.track];
  });

  it('are over four times smaller when compressed, and hold the same', async () => {
    const [plain, packed] = [await record(records, {}), await record(records, { compress: true })];
    expect(partsIn(packed.folder)).to.deep.equal(['recording.jsonl.gz']);
    expect(recordsOf(packed.folder, 'recording.jsonl.gz')).to.deep.equal(records);
    expect(sizeOf(plain.folder, 'recording.jsonl') / packed.files.bytes).to.be.above(4);
  });

  it('are cut before a slot at each multiple of a time, and replay as one', async () => {
    const { folder } = await record(records, { rotateS: 4.2, compress: true });
    expect(partsIn(folder).slice(0, 2)).to.deep.equal([
      'recording.jsonl.gz',
      'recording.0002.jsonl.gz',
    ]);
    const parts = partsIn(folder).map((name) => recordsOf(folder, name));
    expect(parts.map(([header]) => header)).to.deep.equal(
      [{}, ...[2, 3, 4, 5].map((part) => ({ part }))].map((own) => ({ ...records[0], ...own })),
    );
    expect(parts.slice(1).map(([, { slot }]) => slot)).to.deep.equal([84, 168, 252, 336]);
    expect(parts.flatMap((part) => part.slice(1))).to.deep.equal(records.slice(1));
    expect(await trackOf(folder)).to.equal(track);
  });

  it('are cut at the first slot past a size', async () => {
    const { folder, files } = await record(records, { rotateBytes: 100_000 });
    const sizes = partsIn(folder).map((name) => sizeOf(folder, name));
    expect(sizes.length).to.equal(files.parts).and.be.above(4);
    for (const size of sizes.slice(0, -1)) expect(size).to.be.within(100_000, 105_000);
    expect(files.bytes).to.equal(sizes.reduce((sum, size) => sum + size));
    expect(await trackOf(join(folder, 'recording.jsonl'))).to.equal(track);
  });

  it('open no third part while the first is not whole', async () => {
    const files = new RecordingFiles(scratch(), { rotateS: 1 }, expect.fail);
    expect([0, 1, 2].map((timeS) => files.beforeSlot(timeS))).to.deep.equal([
      undefined,
      2,
      undefined,
    ]);
    await files.close();
  });

  it('go on in one part, with one warning, where the next cannot be made', async () => {
    const folder = scratch();
    mkdirSync(join(folder, 'recording.0002.jsonl'));
    const { warnings } = await record(records, { rotateS: 5 }, folder);
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.match(/EEXIST.*recording.jsonl goes on/);
    expect(recordsOf(folder, 'recording.jsonl')).to.deep.equal(records);
  });

  it('keep to version 1, in reading and in writing', async () => {
    const out = scratch();
    expect(await replay(GOLDEN, { out })).to.include({ skipped_rows: 0 });
    const rows = readRows(out, 'track.csv');
    readRows(GOLDEN, 'track.csv').forEach((row, i) => expect(rows[i]).to.include(row));

    const contents = (folder) => partsIn(folder).map((name) => [name, recordsOf(folder, name)]);
    const whole = contents(GOLDEN).flatMap(([, part], i) => part.slice(i ? 1 : 0));
    const { folder } = await record(whole, { compress: true, rotateS: 0.2 });
    expect(contents(folder)).to.deep.equal(contents(GOLDEN));
  });
});

describe('a run for days', () => {
  const flags = ['--mock', '--http', 'off', '--compress', '--rotate'];

  it('replays from its parts to the same track', async () => {
    const out = scratch();
    const run = await beamlock('run', LAB, ...flags, '0.5s', '--slots', 40, '--out', out);
    expect(run.status, run.stderr).to.equal(0);
    expect(readSummary(out).recording.parts).to.equal(partsIn(out).length).and.be.above(1);
    expect(await trackOf(out)).to.equal(readOutput(out, 'track.csv'));
  });

  it('replays all that it had flushed before kill -9', async () => {
    const out = scratch();
    const run = start(['run', LAB, ...flags, '20kB', '--out', out], {
      env: { ...process.env, TMPDIR: scratch() },
    });
    await until(() => rowsIn(out) > 30 && partsIn(out).length > 1);
    await run.stop('SIGKILL');
    const text = partsIn(out).map((name) =>
      gunzipSync(readFileSync(join(out, name)), { finishFlush: constants.Z_SYNC_FLUSH }),
    );
    const { slots } = await replay(out);
    expect(slots)
      .to.equal(text.join('').match(/"fuse"/g).length)
      .and.be.above(0);
  });

  it('refuses a limit that is no time or size', async () => {
    const { status, stderr } = await beamlock('run', LAB, ...flags, '10m');
    expect([status, stderr.includes('such as 1h or 500MB')]).to.deep.equal([2, true]);
    expect((await failure(openTestbed(LAB, { rotateS: '1h' }))).code).to.equal('BAD_ARGUMENT');
  });

  it('is what the systemd unit starts', async () => {
    const unit = readOutput(join(ROOT, 'config'), 'beamlock.service');
    const own = /^ExecStart=.*site.yaml (.*)$/m.exec(unit)[1].split(' ');
    expect(own).to.include.members(['--compress', '--rotate']);
    const run = await beamlock('run', LAB, ...own, '--mock', '--slots', 1, '--out', scratch());
    expect(run.status, run.stderr).to.equal(0);
  });
});
