import { join } from 'node:path';
import { expect } from 'chai';
import { exportRecording } from '../../src/api/export.js';
import { replay } from '../../src/api/replay.js';
import { tableRows } from '../../src/outputs/export/table.js';
import { readRows } from '../support/cli.js';
import { variant } from '../support/sites.js';
import { scratch } from '../support/system.js';
import { virtualTestbed } from '../support/virtual.js';

describe('the truth in an exported table', () => {
  const columns = ['time_s', 'station', 'range_m', 'true_x_m', 'true_y_m'];
  const readings = [{ timeS: 0.75, station: 'a', ue: 'u', rangeM: 3 }];
  const position = { x: 5, y: 1 };
  const rowsWith = (truth) =>
    tableRows({ timeS: 1, readings, truth: new Map([['u', truth]]) }, columns);

  it('is that of each reading’s own time', () => {
    expect(rowsWith({ position, velocity: { x: 2, y: -4 } })).to.equal('0.75,a,3,4.5,2\n');
  });

  it('keeps its own time where it has no velocity', () => {
    expect(rowsWith({ position })).to.equal('0.75,a,3,,\n1,a,,5,1\n');
  });

  it('scores a run of free-running radios as its recording does', async () => {
    const [site, folder] = [variant('dwm3001cdk'), scratch()];
    const { recording } = (await virtualTestbed(site)).runUntil(10).finish();
    const out = join(folder, 'run.csv');
    await exportRecording(recording, { format: 'table', out });
    expect(readRows(folder, 'run.csv').filter(({ true_x_m }) => !true_x_m)).to.be.empty;
    const [recorded, exported] = [await replay(recording), await replay(out, { site })];
    expect(exported.position_rmse_m / recorded.position_rmse_m).to.be.within(0.5, 1.5);
  });
});
