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

  it('are corrected once their figure has moved beyond what was told, but not at every slot', () => {
    const by = (value) => ({ ...turned, message: `by ${value}`, figure: { value, sigma: 0.5 } });
    const steps = [
      [0, 2],
      [3, 3.4],
      [4, 3.6],
      [5, 30],
      [6, 40],
      [9, 50],
    ];
    expect(steps.flatMap(([timeS, value]) => told(timeS, by(value)))).to.deep.equal([
      'by 2',
      'by 3.6, not as said before',
      'by 40, not as said before',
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
