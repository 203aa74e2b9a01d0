import { expect } from 'chai';
import { figuresOf, variant } from '../support/sites.js';
import { virtualTestbed } from '../support/virtual.js';

describe('a live slot’s latency', () => {
  it('is the time from its start to the last steering acknowledged', async () => {
    // One array, whose replies each take 7 ms. fct listens once, finds no radio, and steers if its beam changes: 7 or 14 ms.
    const site = variant('lab', {
      tracker: 'fct',
      stations: [{ id: 'bs1', position_m: [0, 0], orientation_deg: 90, array: { beams: 16 } }],
      mock: { tx_power_dbm: 40, faults: [{ kind: 'late', station: 'bs1', delay_s: 0.007 }] },
    });
    const { layout, slots } = (await virtualTestbed(site)).runUntil(1);
    const figures = figuresOf(layout, slots);
    expect(figures.unfinished_slots).to.equal(0);
    expect(figures.latency_median_ms).to.be.closeTo(7, 0.07);
    expect(slots[0].timing.latencyS).to.be.closeTo(0.014, 1e-6);
  });
});
