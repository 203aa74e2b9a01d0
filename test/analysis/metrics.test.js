import { expect } from 'chai';
import { Scorer } from '../../src/analysis/metrics/score.js';
import { Tally } from '../../src/analysis/metrics/summary.js';
import { loadScenario } from '../../src/sim/world/scenario.js';
import { World } from '../../src/sim/world/world.js';
import { layoutOf } from '../../src/site/layout.js';
import { loadSite } from '../../src/site/load.js';

const DEGREE = Math.PI / 180;

// Every station stands at the origin and faces +x, so a positive angle is towards −y.
const station = (id, array) => ({ id, position_m: [0, 0], array, radio: {} });
const LENS = station('lens', { beams: 64 });
const HORN = station('horn', { steering: 'mechanical', beamwidth_deg: 10 });
const AHEAD = { x: 10, y: 0 };

const beam = (number) => ({ beam: number, angleRad: Math.asin((2 * number - 65) / 64) });
const turned = (angleDeg) => ({ angleRad: angleDeg * DEGREE });
const always = (pointing) => [{ fromS: -Infinity, pointing }];

/** 10 m away, in the direction of a beam of the lens, whole or not. */
function atBeam(number) {
  const { angleRad } = beam(number);
  return { x: 10 * Math.cos(angleRad), y: -10 * Math.sin(angleRad) };
}

/** One user's slot, at one slot a second. `own` is what each station did, and `at` the truth. */
function slotOf(slot, { own = [{}], at, velocity, estimate, ...rest } = {}) {
  const stations = own.map((each) => ({ state: 'locked', pilots: 0, leadS: 0, ...each }));
  return {
    slot,
    timeS: slot,
    observations: [],
    events: [],
    users: [{ ue: 'ue1', estimate: { stations: [], ...estimate }, stations }],
    truth: new Map(at ? [['ue1', { position: at, velocity }]] : []),
    ...rest,
  };
}

function figures(settings, results, findWorld) {
  const layout = layoutOf(loadSite({ version: 1, ...settings }));
  const [scorer, tally] = [new Scorer(layout, findWorld), new Tally(layout)];
  for (const result of results) tally.add(scorer.score(result));
  return { ...tally.figures(), stations: tally.stationFigures() };
}

/** The figures of consecutive slots. */
const of = (stations, slots) =>
  figures(
    { stations },
    slots.map((each, i) => slotOf(i, each)),
  );

for (const from of ['truth', 'world']) {
  describe(`figures on beams, from the ${from}`, () => {
    /** `spans` are by the slot that ends them. The user walks from `start` towards +y. */
    async function scored(stations, spans, { start = AHEAD, speed = 0, mock } = {}) {
      const motion = {
        kind: 'linear',
        start_m: [start.x, start.y],
        heading_deg: 90,
        speed_m_s: speed,
      };
      const settings = { stations, mock: { motions: { ue1: motion }, ...mock } };
      const world = new World(await loadScenario(loadSite({ version: 1, ...settings })), '1');
      const results = Object.entries({ 0: { own: stations.map(() => ({})) }, ...spans }).map(
        ([slot, span]) =>
          slotOf(Number(slot), { at: { x: start.x, y: start.y + speed * slot }, ...span }),
      );
      return figures(settings, results, () =>
        from === 'world' ? { world, aheadS: 0 } : undefined,
      );
    }
    const holding = (pointing, more) => ({ own: [{ held: always(pointing), ...more }] });
    const missed = (count) => ({ timing: { missed: count, cut: false, jitterS: 0 } });

    // A lens passes sin(π d) / (64 sin(π d / 64)) of a wave that is d beams off its axis.
    for (const [userBeam, heldBeam, lossDb, aligned_pct] of [
      [40, 40, 0, 100],
      [40.5, 40, 3.92, 100], // 0.6367, and no beam is better
      [40.45, 41, 4.86, 100], // 0.5717, which is 1.74 dB under beam 40's 0.6987
      [40.4, 41, 5.94, 0], // 0.5046, which is 3.52 dB under beam 40's 0.7569
      [40.5, 42, 13.46, 0], // 0.2124, a side lobe
      [40, 42, 40, 0], // A null, which counts as 40 dB
    ]) {
      it(`a lens on beam ${heldBeam} loses ${lossDb} dB of a user at ${userBeam}`, async () => {
        const start = atBeam(userBeam);
        const result = await scored([LENS], { 1: holding(beam(heldBeam)) }, { start });
        expect(result).to.include({ aligned_pct, aligned_from: from });
        expect(result.pointing_loss_db).to.be.closeTo(lossDb, 0.01);
      });
    }

    it('a phased array is held against a beam aimed exactly', async () => {
      // Half a beam off is 3.92 dB: the best that a lens can do, but not this array.
      const phased = station('phased', { beams: 64, steering: 'continuous' });
      const spans = { 1: holding({ angleRad: beam(40).angleRad }) };
      const result = await scored([phased], spans, { start: atBeam(40.5) });
      expect(result.aligned_pct).to.equal(0);
      expect(result.pointing_loss_db).to.be.closeTo(3.92, 0.01);
    });

    // 3 dB · (error / 5°)²
    for (const [errorDeg, pointing_loss_db, aligned_pct] of [
      [4, 1.92, 100],
      [-6, 4.32, 0],
      [30, 40, 0],
    ]) {
      it(`a horn that is ${errorDeg}° off loses ${pointing_loss_db} dB`, async () => {
        const result = await scored([HORN], { 1: holding(turned(errorDeg)) });
        expect(result).to.include({ pointing_loss_db, aligned_pct });
      });
    }

    it('counts each beam for as long as it was held', async () => {
      // 10° off, 12 dB, for 0.2 s and again for the last 0.4 s: 0.6 · 12 = 7.2 dB.
      const held = [
        ...always(turned(10)),
        { fromS: 0.2, pointing: turned(0) },
        { fromS: 0.6, pointing: turned(10) },
        { fromS: 1.01, pointing: turned(0) },
      ];
      const result = await scored([HORN], { 1: { own: [{ held }] } });
      expect(result).to.include({ aligned_pct: 40, pointing_loss_db: 7.2 });
    });

    it('follows the user between slots', async () => {
      // The user crosses from −1.75 to 1.75 m, and is within 5° for 2 · 10 tan 5° = 1.75 m of that.
      // At both slots the beam is 10° off. 25 samples resolve 4 %.
      const walk = { start: { x: 10, y: -1.75 }, speed: 3.5 };
      const result = await scored([HORN], { 1: holding(turned(0)) }, walk);
      expect(result.aligned_pct).to.be.closeTo(50, 2.01);
      // 3 dB · mean((θ / 5°)²), for θ even over ±10°, is 4 dB.
      expect(result.pointing_loss_db).to.be.closeTo(4, 0.1);
    });

    it('does not always look at the middle of a short span, where trackers aim', async () => {
      // Each span of 10 ms has one sample. The beam is right for the middle fifth alone.
      const spans = {};
      for (let slot = 1; slot <= 100; slot++) {
        const held = [
          ...always(turned(10)),
          { fromS: (slot - 0.6) / 100, pointing: turned(0) },
          { fromS: (slot - 0.4) / 100, pointing: turned(10) },
        ];
        spans[slot] = { timeS: slot / 100, own: [{ held }] };
      }
      expect((await scored([HORN], spans)).aligned_pct).to.be.closeTo(20, 2);
    });

    it('counts the time of missed slots', async () => {
      // 1 s aligned, then 3 s at 12 dB.
      const spans = { 1: holding(turned(0)), 4: { ...holding(turned(10)), ...missed(2) } };
      expect(await scored([HORN], spans)).to.include({
        aligned_pct: 25,
        pointing_loss_db: 9,
        missed_slots: 2,
      });
    });

    it('leaves out a pause', async () => {
      // 1 s aligned, and of the next 3 s only the one that leads up to a slot.
      const spans = { 1: holding(turned(0)), 4: { ...holding(turned(10)), ...missed(0) } };
      expect(await scored([HORN], spans)).to.include({ aligned_pct: 50, pointing_loss_db: 6 });
    });

    it('takes a parked beam to lose 40 dB', async () => {
      const held = [...always(turned(0)), { fromS: 0.8 }];
      const result = await scored([HORN], { 1: { own: [{ held }] } });
      expect(result).to.include({ aligned_pct: 80, pointing_loss_db: 8 });
    });

    it('fails an offline station, however well it was aimed', async () => {
      const aimed = (state) => holding(turned(0), { state, aoaRad: 0 });
      const spans = { 0: aimed('locked'), 1: aimed('locked'), 2: aimed('guided') };
      // One of three spans, and one of four slots.
      expect(await scored([HORN], { ...spans, 3: aimed('offline') })).to.include({
        aligned_pct: 66.6667,
        pointing_loss_db: 13.3333,
        success_pct: 75,
      });
    });

    it('leaves out a lens that has the user behind it', async () => {
      const away = { ...LENS, orientation_deg: 180 };
      const own = [{ held: always(turned(0)), aoaRad: 0 }, { held: always(beam(1)) }];
      const result = await scored([HORN, away], { 0: { own }, 1: { own } });
      expect(result).to.include({ aligned_pct: 100, success_pct: 100 });
      expect(result.stations.lens).to.include({ aligned_pct: undefined, success_pct: undefined });
    });

    it('gives each station its own figures, and weighs them alike', async () => {
      const own = [
        { held: always(turned(1)), aoaRad: 1 * DEGREE },
        { held: always(turned(10)), aoaRad: 10 * DEGREE },
      ];
      const result = await scored([HORN, { ...HORN, id: 'other' }], { 0: { own }, 1: { own } });
      const { horn, other } = result.stations;
      expect(horn).to.include({ aligned_pct: 100, pointing_loss_db: 0.12, deafness_pct: 20 });
      expect(other).to.include({ aligned_pct: 0, pointing_loss_db: 12, success_pct: 0 });
      expect(result).to.include({ aligned_pct: 50, pointing_loss_db: 6.06, success_pct: 50 });
    });

    if (from === 'truth') return;

    it('leaves out the time in which the user is blocked', async () => {
      // Clear and aligned for 1 s; then 12 dB off for 1 s, of which 0.4 s is clear: 1 / 1.4, 4.8 / 1.4.
      const mock = { blockages: [{ at_s: 1.4, for_s: 1.6 }] };
      const spans = { 1: holding(turned(0)), 2: holding(turned(10)), 3: holding(turned(10)) };
      expect(await scored([HORN], spans, { mock })).to.include({
        aligned_pct: 71.4286,
        pointing_loss_db: 3.42857,
      });
    });

    it('gives no credit for a beam that is stronger than one aimed exactly', async () => {
      // On its axis a beam loses its own gain error, and about half of those errors are gains.
      const mock = { array: { gain_spread_db: 1.5 } };
      const losses = [];
      for (let number = 25; number <= 40; number++) {
        const spans = { 1: holding(beam(number)) };
        losses.push(
          (await scored([LENS], spans, { start: atBeam(number), mock })).pointing_loss_db,
        );
      }
      expect(Math.min(...losses)).to.equal(0);
      expect(Math.max(...losses)).to.be.within(0.75, 1.5);
    });

    it('knows how a station is really turned', async () => {
      // Turned 10° anticlockwise, it has the user 10° to its right.
      const mock = { errors: { horn: { orientation_error_deg: 10 } } };
      const lossAt = async (angleDeg) =>
        (await scored([HORN], { 1: holding(turned(angleDeg)) }, { mock })).pointing_loss_db;
      expect(await lossAt(0)).to.equal(12);
      expect(await lossAt(10)).to.be.closeTo(0, 1e-9);
    });
  });
}

describe('figures', () => {
  const seen = (values) => ({ station: 'lens', ue: 'ue1', ...values });

  it('has none on beams where none was set, or there is no truth', () => {
    const none = { aligned_pct: undefined, pointing_loss_db: undefined, aligned_from: undefined };
    const held = { own: [{ held: always(turned(0)) }] };
    expect(of([HORN], [{ at: AHEAD }, { at: AHEAD }])).to.include(none);
    expect(of([HORN], [held, held])).to.include({ ...none, success_pct: undefined });
  });

  it('strongest_pct compares the held beam with the strongest heard, without truth', () => {
    const slot = (pointing, heard, state = 'locked') => ({
      own: [{ held: [...always(beam(1)), { fromS: -1, pointing }], state }],
      observations: heard ? [seen({ beam: heard })] : [],
    });
    const slots = [
      slot(beam(40), 40),
      slot({ angleRad: beam(40.4).angleRad }, 40),
      slot(beam(40), 41),
      slot(undefined, 40),
      slot(beam(40), undefined, 'offline'),
      slot(beam(40), 40, 'offline'),
      slot(beam(40), undefined),
    ];
    // The first two of six. A station that hears nothing has no strongest beam.
    expect(of([LENS], slots).strongest_pct).to.equal(33.3333);
  });

  it('success needs an estimate within half a beamwidth, and deafness is of the successes', () => {
    const slots = [1, -4, 5.01, undefined, -30].map((errorDeg) => ({
      at: AHEAD,
      own: [{ aoaRad: errorDeg && errorDeg * DEGREE }],
    }));
    // 1° and 4° are 20 % and 80 % of 5°.
    expect(of([HORN], slots)).to.include({ success_pct: 40, deafness_pct: 50 });
  });

  it('a lens’s beamwidth is 180° over its beams', () => {
    // 0.45° of 180° / 64 / 2 = 1.40625°.
    const slots = [{ at: AHEAD, own: [{ aoaRad: 0.45 * DEGREE }] }];
    expect(of([LENS], slots).deafness_pct).to.equal(32);
  });

  it('a slot is scored when every user has truth', () => {
    const results = [['ue1', 'ue2'], ['ue1'], [], ['ue1', 'ue2']].map((known, i) => {
      const { users, ...rest } = slotOf(i);
      return {
        ...rest,
        users: [users[0], { ...users[0], ue: 'ue2' }],
        truth: new Map(known.map((ue) => [ue, { position: AHEAD }])),
      };
    });
    const site = { stations: [HORN], ues: [{ id: 'ue1' }, { id: 'ue2' }] };
    expect(figures(site, results)).to.include({ slots: 4, scored_slots: 2 });
  });

  it('position errors are over the slots with both a fix and truth', () => {
    // Errors of 1 to 20 m, as 3-4-5 triangles: √(2870 / 20) = 11.9791, and 19 of 20 are within 19 m.
    const slots = Array.from({ length: 20 }, (_, i) => ({
      at: AHEAD,
      estimate: { position: { x: 10 + 0.6 * (i + 1), y: -0.8 * (i + 1) } },
    }));
    const result = of([HORN], [...slots, { at: AHEAD }, { estimate: { position: AHEAD } }]);
    expect(result).to.include({ position_rmse_m: 11.9791, position_max_m: 20, fixes: 21 });
    expect(result.position_p95_m).to.be.closeTo(19, 0.1);
  });

  it('NEES weighs the error by the inverse of the covariance', () => {
    const slot = (covariance) => ({
      at: AHEAD,
      estimate: { position: { x: 11, y: 2 }, covariance },
    });
    // 1 / 0.25 + 4 / 4 = 5, and (2 · 1 − 2 · 2 + 2 · 4) / 3 = 2.
    const slots = [slot({ xx: 0.25, xy: 0, yy: 4 }), slot({ xx: 2, xy: 1, yy: 2 }), slot()];
    expect(of([HORN], slots).nees).to.equal(3.5);
  });

  it('ranges are held against the slant range, and angles against the broadside plane', () => {
    // 12 m up, and a user at (4, −3): 13 m away, at asin(3 / 13) = 13.3424°.
    const high = { ...LENS, position_m: [0, 0, 12] };
    const slot = (timeS, rangeM, aoaDeg) => ({
      at: { x: 4, y: -3 },
      observations: [seen({ timeS, rangeM, aoaRad: aoaDeg * DEGREE })],
    });
    // √((0.1² + 0.7²) / 2) = 0.5, and √((1² + 7²) / 2) = 5.
    const result = of([high], [slot(0, 13.1, 14.3424), slot(1, 12.3, 6.3424)]);
    for (const { range_rmse_m, aoa_rmse_deg } of [result, result.stations.lens]) {
      expect(range_rmse_m).to.equal(0.5);
      expect(aoa_rmse_deg).to.be.closeTo(5, 1e-3);
    }
  });

  it('an older reading is held against where the user was then, if that is known', () => {
    // Half a second before, at 2 m/s, the user was 9 m away.
    const slot = { at: AHEAD, observations: [seen({ timeS: -0.5, rangeM: 9.25 })] };
    expect(of([LENS], [{ ...slot, velocity: { x: 2, y: 0 } }]).range_rmse_m).to.equal(0.25);
    expect(of([LENS], [slot]).range_rmse_m).to.equal(undefined);
  });

  it('pilots are a mean over slots and the stations that listen', () => {
    const slots = [32, 4].map((pilots) => ({ own: [{ pilots }, { pilots: 2 }, {}] }));
    // (32 + 4 + 2 + 2) / 4
    const result = of([LENS, { ...LENS, id: 'other' }, HORN], slots);
    expect(result.pilots_per_slot).to.equal(10);
    expect(Object.values(result.stations).map((each) => each.pilots_per_slot)).to.deep.equal([
      18,
      2,
      undefined,
    ]);
  });

  it('latency and jitter are quantiles over every slot, to 1 %', () => {
    // Of 100 slots, the 50th and the 99th from the quickest. Jitter is a tenth of latency.
    const latenciesMs = [900, 300, ...Array(48).fill(40), 20, ...Array(49).fill(5)];
    const slots = latenciesMs.map((ms) => ({
      timing: {
        missed: 0,
        cut: ms > 20,
        jitterS: ms / 1e4,
        latencyS: ms / 1e3,
        unfinished: ms > 40,
      },
    }));
    const result = of([HORN], slots);
    expect(result).to.include({ cut_slots: 50, unfinished_slots: 2 });
    for (const [key, ms] of Object.entries({
      latency_median_ms: 20,
      latency_p99_ms: 300,
      jitter_median_ms: 2,
      jitter_p99_ms: 30,
    }))
      expect(result[key], key).to.be.closeTo(ms, ms / 100);
  });

  it('counts handovers, and ranges that are negative or too long', () => {
    const slot = {
      events: [{ kind: 'handover' }, { kind: 'lost' }],
      observations: [-0.1, 0, 1000, 1001].map((rangeM) => seen({ rangeM })),
    };
    expect(of([LENS], [slot])).to.include({ handovers: 1, implausible_ranges: 2 });
  });
});
