import { expect } from 'chai';
import { nearestBeam } from '../../src/core/beams/lens.js';
import { aoaOf } from '../../src/core/maths/geometry.js';
import { SlotClock } from '../../src/loop/live/slot-clock.js';
import { figuresOf, variant } from '../support/sites.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { virtualTestbed } from '../support/virtual.js';

const withFaults = (faults, changes) =>
  virtualTestbed(variant('lab', { ...changes, mock: { faults } }));
const statesOf = (slots, station) =>
  new Set(slots.map(({ users }) => users[0].stations[station].state));
const changed = (change) => {
  const site = variant('lab');
  change(site.stations);
  return site;
};

describe('slot clock', () => {
  it('does not drift, and counts the slots that an overrun skips', () => {
    const clock = new VirtualClock();
    const slotClock = new SlotClock(clock, 30);
    const ticks = [];
    const next = () =>
      slotClock.tick$.subscribe((tick) => {
        ticks.push({ ...tick, atS: clock.nowS() });
        clock.at(clock.nowS() + (tick.slot === 5 ? 0.125 : 0.01), next);
      });
    next();
    clock.runUntil(100.001);
    expect(ticks[6]).to.include({ slot: 9, missed: 3 });
    expect(ticks.at(-1)).to.include({ slot: 3000, atS: 100 });
  });
});

describe('handshake', () => {
  for (const [what, change, message] of [
    [
      'another device',
      ([bs1]) => (bs1.array.device_id = 'bs2'),
      /bs1\/array.*id=bs2.*swapped ports/,
    ],
    ['another array', ([bs1]) => (bs1.array.beams = 64), /beams=64, but the site has beams: 256/],
    ['another counter', ([bs1]) => (bs1.radio.counter_bits = 40), /counter_bits=40/],
  ]) {
    it(`refuses ${what}`, async () => {
      const testbed = await virtualTestbed(variant('lab'), changed(change));
      expect(() => testbed.runUntil(5))
        .to.throw(message)
        .with.property('code', 'WRONG_DEVICE');
    });
  }

  it('quotes what comes back when that is no greeting', async () => {
    const testbed = await withFaults([{ kind: 'corrupt' }]);
    expect(() => testbed.runUntil(5)).to.throw(
      /no station is connected[^]*it says ".*check the site's driver/,
    );
  });

  it('runs both roles on one port', async () => {
    const testbed = await virtualTestbed(
      changed((stations) => stations.forEach(({ array, radio }) => (radio.port = array.port))),
    );
    expect(testbed.runUntil(1).health('bs1/array+radio').up).to.equal(true);
    expect([...statesOf(testbed.slots, 0)]).to.deep.equal(['locked']);
  });
});

describe('faults', () => {
  for (const [kind, counter] of Object.entries({
    unplug: 'disconnects',
    reboot: 'disconnects',
    silence: 'timeouts',
    corrupt: 'badLines',
    cut: 'timeouts',
    duplicate: 'lateReplies',
    late: 'lateReplies',
    endless: 'badLines',
  })) {
    it(`${kind} at one station is counted, stops nobody, and is over within 3 s`, async () => {
      const testbed = (
        await withFaults([{ kind, station: 'bs2', at_s: 1, for_s: 2, delay_s: 0.07 }])
      ).runUntil(7);
      expect(testbed.health('bs2/array')[counter]).to.be.above(0);
      const { slots, fixes, missed_slots, position_max_m } = figuresOf(
        testbed.layout,
        testbed.slots,
      );
      expect({ fixes, missed_slots }).to.deep.equal({ fixes: slots, missed_slots: 0 });
      expect(position_max_m).to.be.below(0.2);
      expect([...statesOf(testbed.between(6, 7), 1)]).to.deep.equal(['locked']);
    });
  }

  for (const tracker of ['cooperative', 'adaptive']) {
    for (const kind of ['silence', 'unplug']) {
      it(`${tracker} has its lock within 3 s of a 4 s ${kind} of every device`, async () => {
        const testbed = (await withFaults([{ kind, at_s: 1, for_s: 4 }], { tracker })).runUntil(9);
        expect([...statesOf(testbed.between(4, 5), 0)]).to.deep.equal(['offline']);
        for (const station of [0, 1, 2])
          expect([...statesOf(testbed.between(8, 9), station)]).to.deep.equal(['locked']);
      });
    }
  }

  it('never uses a late reply, ends the slot at its deadline, and still steers the slow station', async () => {
    const testbed = (
      await withFaults(
        [{ kind: 'late', station: 'bs2', role: 'array', at_s: 0.99, delay_s: 0.06 }],
        { tracker: 'cooperative' },
      )
    ).runUntil(3);
    const slots = testbed.between(1, 3);
    expect(slots).to.have.length(40);
    expect([...statesOf(slots, 1)]).to.deep.equal(['guided']);
    expect(Math.max(...slots.map(({ users }) => users[0].stations[0].leadS))).to.be.closeTo(
      0.04,
      1e-6,
    );
    const steering = testbed.records.filter(
      ({ t, device, tx }) => t > 1 && device === 'bs2/array' && tx?.includes('STEER'),
    );
    expect(steering.length).to.be.above(10);
  });

  it('sends a returning device a greeting first, and nothing from before', async () => {
    const testbed = (
      await withFaults([{ kind: 'unplug', station: 'bs1', at_s: 1, for_s: 2 }])
    ).runUntil(4);
    const sent = testbed.records.filter(
      ({ t, device, tx }) => t > 1 && device === 'bs1/array' && tx,
    );
    expect(sent[0].tx).to.include('HELLO');
    const steeredTo = Number(/BEAM (\d+)/.exec(sent.find(({ tx }) => tx.includes('STEER')).tx)[1]);
    const trueBeamAt = (timeS) =>
      nearestBeam(
        256,
        aoaOf(testbed.layout.stations[0], testbed.between(timeS, 9)[0].truth.get('ue1').position),
      );
    expect(steeredTo).to.be.closeTo(trueBeamAt(sent[0].t), 1).and.not.be.closeTo(trueBeamAt(1), 1);
  });

  it('acquires and tracks at 115200 baud, where a sweep takes longer than a slot', async () => {
    const site = changed((stations) =>
      stations.forEach(({ array, radio }) => (array.baud = radio.baud = 115_200)),
    );
    site.mock.pace = true;
    const testbed = (await virtualTestbed(site)).runUntil(5);
    expect(figuresOf(testbed.layout, testbed.slots).missed_slots).to.equal(0);
    expect(figuresOf(testbed.layout, testbed.between(1, 5))).to.include({
      success_pct: 100,
      missed_slots: 0,
    });
  });
});
