import { expect } from 'chai';
import { radians } from '../../src/core/maths/geometry.js';
import { Lock } from '../../src/core/tracking/adaptive/lock.js';
import { isDetour } from '../../src/core/tracking/adaptive/model.js';
import { knockOf } from '../../src/core/tracking/adaptive/survey/knock.js';
import { layoutOf } from '../../src/site/layout.js';
import { variant } from '../support/sites.js';

describe('what adaptive takes for a reflection', () => {
  const {
    stations: [station],
    tracking,
  } = layoutOf(variant('room'));
  const [angle, range] = ['angle', 'range'].map((kind) => ({ kind, station, first: 0 }));

  it('is a range that is long by 4 σ and by 0.3 m, and never a short one', () => {
    expect([0.39, 0.41, -2].map((longM) => isDetour(range, longM, 0.1 ** 2))).to.deep.equal([
      false,
      true,
      false,
    ]);
    expect(isDetour(range, 0.29, 0.01 ** 2)).to.equal(false);
  });

  it('is a peak 6 dB down; one 10 dB down counts only from a sweep', () => {
    const lock = new Lock(station, { angle }, tracking);
    const peak = (energyDbm, beamsHeard = 4) => ({ timeS: 0, aoaRad: 0, energyDbm, beamsHeard });
    lock.update(0, undefined, peak(-60, 64));
    expect([peak(-65), peak(-67)].map((each) => lock.isDimmed(each))).to.deep.equal([false, true]);
    expect([peak(-69), peak(-71), peak(-71, 64)].map((each) => lock.isFaded(each))).to.deep.equal([
      false,
      true,
      false,
    ]);
  });

  it('is waited out for 5 s before it is called a knock', () => {
    const knockedAfter = (turnDeg, longM) => {
      const spell = (residual) => residual && { sinceS: 10, snapshots: 3, residual };
      const spells = (residual) => ({ spell: spell(residual), steadySpell: spell(residual) });
      const watches = [
        { sensor: angle, ...spells(radians(turnDeg)) },
        { sensor: range, ...spells(longM) },
      ];
      return [0.9, 1, 4.9, 5].find((waitS) => knockOf(watches, 10 + waitS, () => true));
    };
    expect([
      knockedAfter(5),
      knockedAfter(5, -0.4),
      knockedAfter(5, 0.4),
      knockedAfter(20),
    ]).to.deep.equal([1, 1, 5, 5]);
  });
});
