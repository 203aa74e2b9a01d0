import { expect } from 'chai';
import { SlotClock } from '../../src/loop/live/slot-clock.js';
import { VirtualClock } from '../support/virtual-clock.js';

it('takes a slot as still able to start until half a period after it was due', () => {
  const clock = new VirtualClock();
  const slotClock = new SlotClock(clock, 10);
  slotClock.tick$.subscribe();
  const dues = [0.05, 0.14, 0.16].map((timeS) => {
    clock.runUntil(timeS);
    return [slotClock.startableDueS, slotClock.nextDueS];
  });
  expect(dues).to.deep.equal([
    [0.1, 0.1],
    [0.1, 0.2],
    [0.2, 0.2],
  ]);
});
