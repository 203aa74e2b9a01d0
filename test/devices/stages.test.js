import { expect } from 'chai';
import { degrees, radians } from '../../src/core/maths/geometry.js';
import { arrive } from '../../src/devices/look.js';
import { whyFailed, whyUnparked } from '../../src/devices/outcome.js';
import { scripted } from '../support/scripted.js';

function stage(driver, options, board) {
  const array = { driver, options, steering: 'mechanical', beamwidth_deg: 8 };
  const bench = scripted({ array }, 'array', board);
  const turn = (deg) =>
    bench.finish(
      arrive(bench.port, { id: 'ue1', chain: 1 }, { angleRad: radians(deg) }, bench.clock),
    );
  return {
    ...bench,
    turn,
    whyNot: (deg) => whyFailed(turn(deg)),
    atDeg: () => degrees(bench.ofKind('steered').at(-1).pointing.angleRad),
    moves: () => bench.sent().filter((line) => /move|home|G0|\$[HX]|^0ma|^0ho/.test(line)),
  };
}

describe('zaber', () => {
  /** 100 steps a degree. It chatters before each reply. */
  const zaber =
    ({ flag = '--', min = -36000, stallsAt = Infinity, rejects } = {}) =>
    (print) => {
      let position = 0;
      return (text) => {
        const command = text.trim().slice(5);
        const [, target] = /move abs (.*)/.exec(command) ?? [];
        if (command === 'home') flag = '--';
        if (target && !rejects) position = Math.min(stallsAt, Number(target));
        if (position === stallsAt) flag = 'FS';
        const data =
          {
            'get pos': position,
            'get limit.cycle.dist': 36000,
            'get limit.min': min,
            'get limit.max': 36000,
          }[command] ?? 0;
        print(
          `#01 0 note\r\n!01 1 IDLE --\r\n@01 1 ${target && rejects ? `RJ IDLE -- ${rejects}` : `OK IDLE ${flag} ${data}`}\r\n`,
          0.001,
        );
      };
    };

  it('moves nothing until it is steered, then homes once, and keeps within its limits', () => {
    const bench = stage(
      'zaber',
      { min_deg: -20, max_deg: 30, zero_deg: 100, clockwise: false },
      zaber({ flag: 'WR' }),
    );
    expect([bench.moves(), bench.ofKind('steered')]).to.deep.equal([[], []]);
    for (const deg of [10, 80, -80]) bench.turn(deg);
    expect(bench.moves()).to.deep.equal([
      '/1 1 home',
      '/1 1 move abs 9000',
      '/1 1 move abs 7000',
      '/1 1 move abs 12000',
    ]);
    expect(bench.atDeg()).to.be.closeTo(-20, 1e-9);
    expect(bench.health.badLines).to.equal(0);
  });

  it('quotes a rejection and a stall, and reports where it really stands', () => {
    expect(stage('zaber', {}, zaber({ rejects: 'PARKED' })).whyNot(5)).to.match(
      /PARKED.*unpark it/,
    );
    const stalled = stage('zaber', {}, zaber({ stallsAt: 1200 }));
    expect(stalled.whyNot(20)).to.match(/stopped 8.0° from its target.*FS.*stalled/);
    expect(stalled.atDeg()).to.be.closeTo(12, 1e-9);
  });

  it('warns if its own limits are narrower than the site’s, and is not homed against the site’s word', () => {
    expect(stage('zaber', {}, zaber({ min: 0 })).ofKind('warning')[0].message).to.include(
      'zero_deg',
    );
    const unhomed = stage('zaber', { home: false }, zaber({ flag: 'WR' }));
    expect(unhomed.reasons()[0]).to.include('WR (no reference)');
    expect(unhomed.moves()).to.deep.equal([]);
  });
});

describe('grbl', () => {
  /** It reports work coordinates, 5 mm from the machine's. */
  const grbl =
    ({ state = 'Idle', reply = 'ok' } = {}) =>
    (print) => {
      let position = 0;
      return (text) => {
        if (text === '?') return print(`<${state}|WPos:0,${position - 5},0|FS:0,0|WCO:0,5,0>\r\n`);
        if (text === 'reset') position = 0;
        else if (reply === 'ok') position = Number(/G0 Y(.*)/.exec(text)?.[1] ?? position);
        print(`${text === 'reset' ? "Grbl 1.1h ['$' for help]" : reply}\r\n`);
      };
    };

  it('turns in machine coordinates, in its own units, within its limits', () => {
    const bench = stage('grbl', { axis: 'Y', units_per_deg: 0.5, max_deg: 30 }, grbl());
    bench.turn(50);
    expect(bench.moves()).to.deep.equal(['G21 G90 G53 G0 Y15']);
    expect(bench.atDeg()).to.be.closeTo(30, 1e-9);
  });

  it('quotes an error, and never unlocks an alarm', () => {
    expect(stage('grbl', { axis: 'Y' }, grbl({ reply: 'error:9' })).whyNot(5)).to.equal(
      'error:9 (locked by an alarm)',
    );
    const locked = stage('grbl', { axis: 'Y' }, grbl({ state: 'Alarm' }));
    expect(locked.reasons()[0]).to.include('it is in Alarm');
    expect(locked.moves()).to.deep.equal([]);
  });

  it('moves no more once a restart has lost its zero', () => {
    let input;
    const bench = stage('grbl', { axis: 'Y' }, (print) => (input = grbl()(print)));
    bench.turn(40);
    input('reset');
    bench.clock.runUntil(bench.clock.nowS() + 5);
    expect(bench.whyNot(-40)).to.include('now counts from where it stood');
    expect(bench.moves()).to.have.length(1);
  });
});

describe('ell14', () => {
  const ell14 = (answerTo) => (print) => (text) =>
    print(`${text === '0in' ? '0IN0E1140099920241501016800023000' : answerTo(text)}\r\n`, 0.01);

  it('says that it is busy for good, and tries again', () => {
    const bench = stage(
      'ell14',
      {},
      ell14(() => '0GS09'),
    );
    expect(bench.whyNot(10)).to.include('busy');
    expect(bench.ofKind('refused')[0].reason).to.include('keeps answering "busy"');
    expect(bench.moves().length).to.be.above(2);
  });

  it('tries twice to park, and says if it is not parked', () => {
    const bench = stage(
      'ell14',
      {},
      ell14((text) => (text === '0ma00000000' ? '0GS02' : '0POFFFFE400')),
    );
    bench.turn(-18);
    expect(whyUnparked(bench.port, bench.finish(bench.port.park()))).to.equal(
      'a/array may not be parked: mechanical timeout',
    );
    expect(bench.moves().filter((line) => line === '0ma00000000').length).to.be.at.least(2);
  });

  it('homes first if the site asks', () => {
    const bench = stage(
      'ell14',
      { home: true },
      ell14(() => '0PO00000000'),
    );
    for (const deg of [90, 45]) bench.turn(deg);
    expect(bench.moves()).to.deep.equal(['0ho0', '0ma00008C00', '0ma00004600']);
  });
});
