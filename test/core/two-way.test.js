import { expect } from 'chai';
import { LIGHT_M_S } from '../../src/core/maths/propagation.js';
import { DriftEstimator, twoWayRangeM } from '../../src/core/observations/two-way.js';
import { stamp } from '../../src/sim/world/crystal.js';
import { fc, forAll } from '../support/property.js';

const within = (min, max) => fc.double({ min, max, noNaN: true });

describe('two-way ranging', () => {
  const counter = { tickS: 15.65e-12, bits: 40 };
  const exchange = (timeS, rangeM, rate, bits = 40) => {
    const legS = rangeM / LIGHT_M_S;
    return stamp(
      { ...counter, bits },
      { offsetS: 3, rate: 1 },
      { offsetS: 700, rate },
      { timeS, outboundS: legS, inboundS: legS, replyS: 1e-3 },
    );
  };

  it('is right through any wrap, with signed or unsigned counters', () => {
    forAll(within(0, 1), within(0, 200), (timeS, rangeM) => {
      const ticks = exchange(timeS, rangeM, 1, 27);
      for (const form of [ticks, ticks.map((tick) => BigInt.asIntN(27, tick))]) {
        expect(twoWayRangeM({ ...counter, bits: 27 }, form)).to.be.closeTo(rangeM, 0.005);
      }
    });
  });

  it('errs by 0.15 m per ppm and ms, until drift is estimated; motion and a bad timestamp do not mislead it', () => {
    const estimator = new DriftEstimator(counter);
    for (let i = 0; i < 300; i++) {
      const ticks = exchange(i / 10, 10 + 0.3 * i, 1 + 20e-6);
      if (i === 297) ticks[1] += 500_000n;
      estimator.add(i / 10, ticks);
    }
    const ticks = exchange(31, 10, 1 + 20e-6);
    expect(twoWayRangeM(counter, ticks)).to.be.closeTo(10 - 3, 0.01);
    expect(twoWayRangeM(counter, ticks, estimator.drift)).to.be.closeTo(10, 0.005);
  });

  it('claims no drift where the counter wraps between exchanges faster than the host can tell', () => {
    const estimator = new DriftEstimator({ ...counter, bits: 32 });
    for (let i = 0; i < 20; i++) estimator.add(0.143 * i, exchange(0.1 * i, 10, 1 + 5e-6, 32));
    expect(estimator.drift).to.equal(undefined);
  });
});
