// Measurements by others, which this project does not ship. BEAMLOCK_FIELD names their folder.
import { join } from 'node:path';
import { expect } from 'chai';
import { replay } from '../../src/api/replay.js';
import { median } from '../../src/core/maths/statistics.js';
import { beamlock, readRows } from '../support/cli.js';
import { failure, scratch } from '../support/system.js';

const field = (...parts) => join(process.env.BEAMLOCK_FIELD, ...parts);

async function check(campaign, calibrated) {
  const site = field(campaign, 'site.yaml');
  const calibration = calibrated ? join(scratch(), 'calibration.yaml') : undefined;
  if (calibrated) {
    expect(
      await beamlock(
        'calibrate',
        field(campaign, 'calibrate.csv'),
        '--site',
        site,
        '--out',
        calibration,
      ),
    ).to.include({ status: 0 });
  }
  return replay(field(campaign, 'check.csv'), { site, calibration });
}

describe('field data', () => {
  before(() =>
    expect(process.env.BEAMLOCK_FIELD, 'set BEAMLOCK_FIELD to the data’s folder').to.be.a('string'),
  );

  it('uwb-timestamps: 0.09 m, with no drift claimed and no track', async () => {
    const { range_rmse_m, notes } = await check('uwb-timestamps', true);
    expect(range_rmse_m).to.be.at.most(0.09);
    expect(notes.join()).to.match(/No track.*drift cannot be determined/);
  });

  for (const [campaign, calibrated, kalmanM] of [
    ['uwb-indoor', true, 0.07],
    ['uwb-indoor', false, 0.171],
    ['uwb-walk-a', false, 0.712],
    ['uwb-walk-b', false, 0.375],
  ]) {
    it(`${campaign}${calibrated ? ', calibrated' : ''}: within 5 % of a Kalman filter’s ${kalmanM} m, and honest`, async () => {
      const { position_rmse_m, position_max_m, nees, fixes, slots } = await check(
        campaign,
        calibrated,
      );
      expect(position_rmse_m).to.be.at.most(1.05 * kalmanM);
      expect(position_max_m).to.be.below(5);
      expect(nees).to.be.below(10);
      expect(fixes).to.be.at.least(slots - 4);
    });
  }

  it('sectors-60ghz: 0.8°', async () => {
    expect((await check('sectors-60ghz', true)).aoa_rmse_deg).to.be.at.most(0.8);
  });

  const raw = (name, out) =>
    replay(field('raw', name), {
      site: field('uwb-timestamps', 'site.yaml'),
      map: {
        time_s: 'timestamp',
        t1: 'poll_tx_ts',
        t2: 'poll_rx_ts',
        t3: 'resp_tx_ts',
        t4: 'resp_rx_ts',
      },
      out,
    });

  for (const [name, count, rangeM] of [
    ['uwb-10m.csv', 90, 10.244],
    ['uwb-30m-stray-line.csv', 89, 30.215],
    ['uwb-46m-debris.csv', 90, 46.342],
  ]) {
    it(`reads ${name} as its authors saved it`, async () => {
      const out = scratch();
      await raw(name, out);
      const rangesM = readRows(out, 'observations.csv').map(({ range_m }) => Number(range_m));
      expect(rangesM).to.have.length(count);
      expect(median(rangesM)).to.be.closeTo(rangeM, 0.001);
    });
  }

  it('says that uwb-no-rows.csv has no rows', async () => {
    expect((await failure(raw('uwb-no-rows.csv'))).message).to.match(/no rows/);
  });
});
