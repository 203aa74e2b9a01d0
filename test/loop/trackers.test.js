import { expect } from 'chai';
import { NO_ORDERS, obey } from '../../src/loop/command.js';
import { inStep } from '../../src/loop/in-step.js';
import { pipeline } from '../../src/loop/pipeline.js';
import { layoutOf } from '../../src/site/layout.js';
import { variant } from '../support/sites.js';

describe('all users’ trackers', () => {
  it('share one state, which outlives reacquisition while their own does not', () => {
    const counting = {
      name: 'counting',
      share: () => ({ updates: 0 }),
      create(_layout, _user, shared) {
        let own = 0;
        return { update: () => ({ stations: [], position: { x: ++shared.updates, y: ++own } }) };
      },
    };
    const step = inStep(pipeline(layoutOf(variant('hall')), counting));
    const positions = (orders) =>
      step({ slot: 0, timeS: 0, readings: [], orders }).users.map(({ estimate }) =>
        Object.values(estimate.position),
      );
    const again = obey(NO_ORDERS, { kind: 'reacquire' });
    expect(
      [NO_ORDERS, NO_ORDERS, again, again].map((orders) => positions(orders).join(' ')),
    ).to.deep.equal(['1,1 2,1', '3,2 4,2', '5,1 6,1', '7,2 8,2']);
  });
});
