import { expect } from 'chai';
import { NO_ORDERS } from '../../src/loop/command.js';
import { inStep } from '../../src/loop/in-step.js';
import { pipeline } from '../../src/loop/pipeline.js';
import { layoutOf } from '../../src/site/layout.js';
import { loadSite } from '../../src/site/load.js';

const layout = layoutOf(
  loadSite({
    version: 1,
    stations: [{ id: 'a', position_m: [0, 0] }],
    ues: [{ id: 'ue1' }, { id: 'ue2' }],
    tracking: { max_range_m: 50 },
  }),
);

/** Stations that are never asked anything, as free-running radios are not. */
const stations = {
  online: () => true,
  pointing: () => undefined,
  held: () => undefined,
  *measure(work) {
    yield work;
    return { lagS: 0, cut: false };
  },
  *settle(steering) {
    yield steering;
    return { truth: new Map() };
  },
};

/** One slot's result, and all that each user's tracker was shown in it. */
function slotWith(measured) {
  const shown = {};
  const create = (_, { id }) => ({
    plan: () => [],
    update(_, observations) {
      shown[id] = observations.map(({ rangeM, aoaRad }) => [rangeM, aoaRad]);
      return { stations: [] };
    },
  });
  const readings = measured.map((each) => ({ station: 'a', ue: 'ue1', timeS: 0, ...each }));
  const step = inStep(pipeline(layout, { name: 'witness', create }));
  return { shown, ...step({ slot: 0, timeS: 0, readings, stations, orders: NO_ORDERS }) };
}

describe('readings on their way to the trackers', () => {
  it('from a free-running radio reach their own user, once', () => {
    const { shown, observations } = slotWith([{ rangeM: 3 }, { ue: 'ue2', rangeM: 7 }]);
    expect(shown).to.deep.equal({ ue1: [[3, undefined]], ue2: [[7, undefined]] });
    expect(observations).to.have.length(2);
  });

  it('lose a range that is negative or too long, but keep their angle and stay in the result', () => {
    const rangesM = [-4500, 0, 50, 50.1];
    const { shown, observations } = slotWith(rangesM.map((rangeM) => ({ rangeM, aoaRad: 0 })));
    expect(shown.ue1).to.deep.equal([undefined, 0, 50, undefined].map((rangeM) => [rangeM, 0]));
    expect(observations.map(({ rangeM }) => rangeM)).to.deep.equal(rangesM);
  });
});
