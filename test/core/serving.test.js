import { expect } from 'chai';
import { ServingStation } from '../../src/core/tracking/serving.js';

/** When b first serves, at 8 slots a second. a is heard from the start at 20 dB, unless `levels` says otherwise. */
function handoverS(levels, handover_dwell_s = 1) {
  const serving = new ServingStation({ handover_margin_db: 3, handover_dwell_s });
  serving.update(0, [{ station: 'a', snrDb: 20 }]);
  for (let timeS = 0.125; timeS < 10; timeS += 0.125) {
    const heard = Object.entries({ a: 20, ...levels(timeS) });
    const observations = heard.map(([station, snrDb]) => ({ station, snrDb }));
    if (serving.update(timeS, observations) === 'b') return timeS;
  }
  return 'never';
}

describe('the serving station', () => {
  const bFrom2 = (snrDb) => (timeS) => (timeS >= 2 ? { b: snrDb } : {});

  it('changes when another has led by the margin for the dwell time', () => {
    expect([0, 1, 2.5].map((dwellS) => handoverS(bFrom2(24), dwellS))).to.deep.equal([2, 3, 4.5]);
    expect(handoverS(bFrom2(22.9))).to.equal('never');
  });

  it('counts the dwell anew after a break in the lead', () => {
    expect(handoverS((timeS) => (timeS % 1 < 0.7 ? { b: 30 } : {}))).to.equal('never');
  });

  it('changes without a dwell once it has been unheard for 0.15 s', () => {
    // It is last heard at 1.875 s.
    expect(handoverS((timeS) => (timeS >= 2 ? { a: undefined, b: 10 } : {}))).to.equal(2.125);
  });
});
