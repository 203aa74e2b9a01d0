import { expect } from 'chai';
import { Warnings } from '../../src/loop/stages/warnings.js';

describe('the survey’s warnings', () => {
  const turned = { kind: 'pose', key: 'a turn', station: 'a', message: 'a is turned' };
  const fault = (station) => ({
    kind: 'fault',
    key: station,
    station,
    message: `${station} is mirrored`,
  });
  let warnings;
  const told = (timeS, ...findings) => warnings.of(timeS, findings).map(({ message }) => message);
  beforeEach(() => (warnings = new Warnings()));

  it('are told again only after a minute away', () => {
    expect([0, 50, 100, 161].map((timeS) => told(timeS, turned).length)).to.deep.equal([
      1, 0, 0, 1,
    ]);
  });

  it('withdraw what was said of a station’s pose once it proves faulty', () => {
    told(0, turned);
    expect(told(1, fault('a'), fault('b'))).to.deep.equal([
      'a is mirrored. Disregard the earlier figures for a',
      'b is mirrored',
    ]);
  });
});
