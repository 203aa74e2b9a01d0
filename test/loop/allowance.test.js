import { expect } from 'chai';
import { Allowance } from '../../src/loop/live/allowance.js';

describe('the time that a slot may measure', () => {
  const after = (...runs) => {
    const allowance = new Allowance(40);
    for (const [slots, tookS, isStarved] of runs)
      for (let slot = 0; slot < slots; slot++) allowance.note(tookS, isStarved);
    return allowance.seconds;
  };

  it('is 80 % of the period until three slots in a row starve, and then doubles', () => {
    expect(after([2, 0.02, true], [1, 0.001, false], [2, 0.02, true])).to.equal(0.02);
    expect(after([3, 0.02, true])).to.equal(0.04);
  });

  it('stays while it is needed, and returns when the links are quick again', () => {
    expect(after([3, 0.02, true], [99, 0.032, false])).to.equal(0.04);
    expect(after([3, 0.02, true], [99, 0.001, false])).to.equal(0.02);
  });

  it('is 95 % of it where requests may outlast their slot', () =>
    expect(new Allowance(10, true).seconds).to.equal(0.095));

  it('is at most 3 s', () => expect(after([99, 1, true])).to.equal(3));
});
