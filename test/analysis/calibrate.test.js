import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { calibrationText } from '../../src/analysis/calibration/file.js';
import { calibrate } from '../../src/api/calibrate.js';
import { openLog } from '../../src/api/log.js';
import { replay } from '../../src/api/replay.js';
import { openTestbed } from '../../src/api/testbed.js';
import { Random } from '../../src/core/maths/random.js';
import { loadCalibration } from '../../src/site/calibration.js';
import { layoutOf } from '../../src/site/layout.js';
import { loadSite } from '../../src/site/load.js';
import { beamlock, ROOT } from '../support/cli.js';
import { variant } from '../support/sites.js';
import { failure, scratch, scratchFile } from '../support/system.js';
import { virtualTestbed } from '../support/virtual.js';

const lone = { version: 1, stations: [{ id: 'a', position_m: [0, 0], array: { beams: 12 } }] };
const calibrated = async (table) =>
  calibrate(await openLog(scratchFile('table.csv', table), { site: lone }));

describe('calibrate', () => {
  it('recovers errors planted in the mock world, and run and replay apply them', async () => {
    const errors = {
      bs1: { range_offset_m: 0.4, range_scale: 1.02 },
      bs2: { orientation_error_deg: -1.5, range_offset_m: -0.3 },
    };
    const site = variant('lab', {
      tracker: 'cooperative',
      mock: { errors, drift_ppm: 0, range_noise_m: 0.03 },
    });
    const { recording } = (await virtualTestbed(site)).runUntil(60).finish();
    const calibration = join(scratch(), 'calibration.yaml');
    expect((await beamlock('calibrate', recording, '--out', calibration)).stdout).to.match(
      /error before: RMSE .* after: RMSE[^]*cannot determine range scale/,
    );

    const { bs1, bs2, bs3 } = loadCalibration(calibration, site).stations;
    expect(bs1.range_scale).to.be.closeTo(1.02, 0.001);
    expect(bs1.range_offset_m).to.be.closeTo(0.4, 0.03);
    expect(bs2.range_offset_m).to.be.closeTo(-0.3, 0.01);
    expect(bs2.orientation_error_deg).to.be.closeTo(-1.5, 0.02);
    expect(bs3).to.have.all.keys('range_offset_m', 'orientation_error_deg');

    expect((await replay(recording)).position_rmse_m).to.be.above(0.25);
    expect((await replay(recording, { calibration })).position_rmse_m).to.be.below(0.1);
    const out = scratch();
    const live = await (
      await openTestbed(site, { mock: true, calibration, slots: 20, out })
    ).finished;
    expect(live.position_rmse_m).to.be.below(0.2);
    expect((await replay(join(out, 'recording.jsonl'))).position_rmse_m).to.equal(
      live.position_rmse_m,
    );
  });

  it('is not pulled by a fifth of outliers', async () => {
    const random = new Random(5);
    const rows = Array.from({ length: 500 }, (_, i) => {
      const trueM = 2 + i / 20;
      return `${i},${0.99 * trueM + 0.25 + 0.02 * random.normal() + (i % 5 ? 0 : random.uniform(1, 15))},${trueM}`;
    });
    const { a } = (await calibrated(`time_s,range_m,true_range_m\n${rows.join('\n')}`)).calibration
      .stations;
    expect(a.range_offset_m).to.be.closeTo(0.25, 0.01);
    expect(a.range_scale).to.be.closeTo(0.99, 0.0005);
  });

  it('learns a table for irregular beams, which works at any level', async () => {
    const scans = (fromDeg, levelDbm) => {
      const rows = Array.from({ length: 100 * 12 }, (_, i) => {
        const [aoaDeg, beam] = [fromDeg + Math.floor(i / 12), (i % 12) + 1];
        return `${aoaDeg},${beam},${levelDbm + 8 * Math.sin((aoaDeg * (3 + beam)) / 100 + beam ** 2)},${aoaDeg}`;
      });
      return `time_s,beam,energy_dbm,true_aoa_deg\n${rows.join('\n')}`;
    };
    const calibration = scratchFile(
      'calibration.yaml',
      calibrationText((await calibrated(scans(-50, -60))).calibration),
    );
    const check = scratchFile('check.csv', scans(-49.6, -70));
    expect((await replay(check, { site: lone })).aoa_rmse_deg).to.be.above(10);
    expect((await replay(check, { site: lone, calibration })).aoa_rmse_deg).to.be.below(0.3);
  });

  describe('in a room that was set up by hand', () => {
    const errors = {
      bs1: { orientation_error_deg: 2, range_offset_m: 0.4 },
      bs2: { orientation_error_deg: -2.5, position_error_m: [-0.2, 0.15] },
      bs3: { orientation_error_deg: 0.8, range_offset_m: -0.3 },
    };
    const site = variant('room', { mock: { set_up: undefined, errors } });
    let recording;
    before(async () => ({ recording } = (await virtualTestbed(site)).runUntil(30).finish()));

    it('tells a misplaced station from a range offset, given truth', async () => {
      const { bs1, bs2, bs3 } = (await calibrate(await openLog(recording))).calibration.stations;
      expect(bs2.position_error_m[0]).to.be.closeTo(-0.2, 0.04);
      expect(bs2.position_error_m[1]).to.be.closeTo(0.15, 0.04);
      expect(bs2.range_offset_m).to.be.closeTo(0, 0.05);
      expect(bs2.orientation_error_deg).to.be.closeTo(-2.5, 0.3);
      expect(bs1.range_offset_m).to.be.closeTo(0.4, 0.02);
      for (const right of [bs1, bs3]) expect(right).not.to.have.property('position_error_m');
    });

    it('surveys it without truth, into a file that the next run starts from', async () => {
      const lines = readFileSync(recording, 'utf8')
        .split('\n')
        .filter((line) => !line.includes('"device":"truth"'));
      const calibration = join(scratch(), 'calibration.yaml');
      const { stdout } = await beamlock(
        'calibrate',
        scratchFile('r.jsonl', lines.join('\n')),
        '--out',
        calibration,
      );
      expect(stdout).to.match(
        /no truth[^]*position_error_m[^]*bs2 seems turned by \d\.\d° clockwise/,
      );

      const { bs1, bs2, bs3 } = loadCalibration(calibration, site).stations;
      expect(bs1.orientation_error_deg - bs2.orientation_error_deg).to.be.closeTo(4.5, 0.5);
      expect(bs1.orientation_error_deg - bs3.orientation_error_deg).to.be.closeTo(1.2, 0.5);
      expect(bs1.range_offset_m).to.be.closeTo(0.4, 0.08);
      // A shift of the whole room is as unknown as before, and the next run must not average that away.
      expect(bs1.position_sigma_m).to.equal(0.05);
      // Only the distance between stations can be known, and bs2 is 0.2 m nearer to bs1.
      expect(bs2.position_error_m[0] - bs1.position_error_m[0]).to.be.closeTo(-0.2, 0.08);

      const firstErrorM = async (options) =>
        (await (await openTestbed(site, { mock: true, slots: 10, ...options })).finished)
          .position_rmse_m;
      expect(await firstErrorM({ calibration })).to.be.below((await firstErrorM()) / 1.5);
    });
  });

  describe('given truth, says what it will not write', () => {
    const calibratedIn = async (mock) => {
      const site = variant('room', { mock: { set_up: undefined, people: undefined, ...mock } });
      const { recording } = (await virtualTestbed(site)).runUntil(20).finish();
      return calibrate(await openLog(recording));
    };

    it('for a mirrored array', async () => {
      const { calibration, fits } = await calibratedIn({ errors: { bs2: { mirrored: true } } });
      expect(calibration.stations.bs2).not.to.have.any.keys('pattern', 'orientation_error_deg');
      expect(fits.map(({ angle }) => /mirrored/.test(angle.caveat))).to.deep.equal([
        false,
        true,
        false,
      ]);
    });

    it('for irregular beams of which only windows were heard', async () => {
      const arrays = { bs2: { elements: 16, codebook: { from_deg: -35, to_deg: 35 } } };
      const { calibration, fits } = await calibratedIn({ arrays });
      expect(calibration.stations.bs2).not.to.have.property('pattern');
      expect(fits[1].angle.remarks.join()).to.match(/record_beams/);
    });

    it('for a station that was turned midway', async () => {
      const rows = Array.from(
        { length: 200 },
        (_, i) => `${i},${(i % 40) + (i < 100 ? 1 : 4)},${i % 40}`,
      );
      const { fits } = await calibrated(`time_s,aoa_deg,true_aoa_deg\n${rows.join('\n')}`);
      expect(fits[0].angle.caveat).to.match(/changes by 3\.0°/);
    });
  });

  it('finds a station 5 cm off under 5 cm of noise, unless the site calls it exact', async () => {
    const random = new Random(3);
    const rows = Array.from({ length: 1000 }, (_, i) => {
      const [x, y] = [4 * Math.cos(i / 50), 3 + 2.5 * Math.sin(i / 37)];
      return `${i},${Math.hypot(x - 0.05, y) + 0.05 * random.normal()},${x},${y}`;
    });
    const table = scratchFile('table.csv', `time_s,range_m,true_x_m,true_y_m\n${rows.join('\n')}`);
    const fitted = async (station) => {
      const site = { version: 1, stations: [{ id: 'a', position_m: [0, 0], ...station }] };
      return (await calibrate(await openLog(table, { site }))).calibration.stations.a;
    };
    expect((await fitted({})).position_error_m[0]).to.be.closeTo(0.05, 0.01);
    expect(await fitted({ position_sigma_m: 0 })).not.to.have.property('position_error_m');
  });

  it('says so when there is neither truth nor enough to survey', async () => {
    expect((await failure(calibrated('time_s,range_m\n1,2\n'))).message).to.match(/needs true_x_m/);
  });

  it('opens the golden version 1 file, for its own site alone', () => {
    const path = join(ROOT, 'test/released/golden/calibration-v1.yaml');
    const site = loadSite({
      version: 1,
      stations: [{ id: 'a', position_m: [0, 0], array: { beams: 3 } }],
    });
    const [station] = layoutOf(site, loadCalibration(path, site)).stations;
    expect(station).to.include({
      rangeOffsetM: 0.25,
      rangeScale: 1.002,
      aoaOffsetRad: Math.PI / 180,
    });
    expect(station.array.pattern[1].gainsDb).to.deep.equal([-2, null, 2]);
    expect(() => loadCalibration(path, loadSite(lone))).to.throw(/needs 12 gains/);
  });
});
