import { expect } from 'chai';
import { BeamLog } from '../../src/loop/beam-log.js';

const PARKED = { fromS: -Infinity, pointing: undefined };
const [LEFT, RIGHT] = [{ angleRad: -1 }, { angleRad: 1 }];

describe('the log of beams', () => {
  it('gives a span its changes, and carries on the beam in force and any still to come', () => {
    const log = new BeamLog();
    log.set('a', 'ue1', LEFT, 10.25);
    log.set('a', 'ue1', { ...LEFT }, 10.5);
    log.set('a', 'ue1', RIGHT, 11.5);
    const [left, right] = [
      { fromS: 0.25, pointing: LEFT },
      { fromS: 1.5, pointing: RIGHT },
    ];
    expect(log.close(11, 10)('a', 'ue1')).to.deep.equal([PARKED, left, right]);
    expect(log.close(12, 10)('a', 'ue1')).to.deep.equal([left, right]);
    expect(log.close(13, 10)('a', 'ue1')).to.deep.equal([right]);
  });

  it('parks every user of one station', () => {
    const log = new BeamLog();
    const pairs = [
      ['a', 'ue1'],
      ['a', 'ue2'],
      ['b', 'ue1'],
    ];
    for (const pair of pairs) log.set(...pair, LEFT, 0);
    log.park('a', 1);
    expect(pairs.map((pair) => log.pointing(...pair))).to.deep.equal([undefined, undefined, LEFT]);
  });
});
