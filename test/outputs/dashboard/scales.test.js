import { expect } from 'chai';
import { clock, percent, signed } from '../../../src/outputs/dashboard/page/format.js';
import { Past } from '../../../src/outputs/dashboard/page/past.js';
import { Camera } from '../../../src/outputs/dashboard/page/plan/camera.js';
import { seriesOf } from '../../../src/outputs/dashboard/page/plots/series.js';
import { surveyFacts } from '../../../src/outputs/dashboard/page/stations/survey.js';
import {
  levelRange,
  placeRange,
} from '../../../src/outputs/dashboard/page/stations/waterfall-scale.js';

describe('the dashboard’s scales', () => {
  describe('of the plan', () => {
    const BOX = [0, 0, 472, 372];
    const room = (widthM) => [
      [0, 0],
      [widthM, widthM / 2],
    ];
    function framed(points, camera = new Camera()) {
      camera.frame(BOX, points);
      return camera;
    }

    it('fill it with a table or a hall, and have room for one point', () => {
      for (const widthM of [0.5, 2, 200]) expect(framed(room(widthM)).scale * widthM).to.equal(400);
      expect(framed([[3, 4]]).scale).to.equal(150);
    });

    it('stand still until the user nears the edge, and shrink when a stray fix has gone', () => {
      const camera = framed(room(10));
      expect(framed([...room(10), [10.3, 1]], camera).scale).to.equal(40);
      expect(framed([...room(10), [100, 1]], camera).scale).to.equal(4);
      expect(framed(room(10), camera).scale).to.equal(40);
    });

    it('zoom about the pointer, within limits', () => {
      const camera = framed(room(10));
      const place = camera.place([100, 50]);
      camera.zoom(4, [100, 50]);
      expect(framed(room(10), camera).pixel(place).map(Math.round)).to.deep.equal([100, 50]);
      expect(camera.scale).to.equal(160);
      camera.zoom(1e30);
      expect(camera.scale).to.equal(50_000);
    });
  });

  describe('of the waterfall', () => {
    const lobe = (beam, dbm) => ({
      state: 'locked',
      heard: [
        [beam - 1, dbm - 18],
        [beam, dbm],
        [beam + 1, dbm - 9],
      ],
    });
    const sweep = { state: 'guided', heard: Array.from({ length: 256 }, (_, i) => [i + 1, -101]) };

    it('follow a strong or a faint signal, but do not stretch noise', () => {
      expect(levelRange([lobe(9, -21)])).to.deep.equal([-40, -20]);
      expect(levelRange([lobe(9, -121)])).to.deep.equal([-140, -120]);
      expect(levelRange([lobe(9, -21), sweep])).to.deep.equal([-60, -20]);
      expect(levelRange([sweep])).to.deep.equal([-110, -100]);
    });

    it('keep to the beams of the signal, until the station searches', () => {
      const locked = [sweep, lobe(100, -60), lobe(110, -60)];
      expect(placeRange(locked, [1, 256])).to.deep.equal([90, 120]);
      expect(placeRange([...locked, sweep], [1, 256])).to.deep.equal([1, 256]);
    });
  });

  describe('of time', () => {
    const pastAt = (times, logS) =>
      new Past(
        times.map((time_s) => ({ time_s })),
        times.at(-1),
        logS,
      );

    it('draw no line across a gap in the log, or where a value is missing', () => {
      const past = pastAt([0, 1, 2, 3, 10, 11]);
      expect(past.runs(({ time_s }) => (time_s === 1 ? undefined : time_s))).to.deep.equal([
        [0],
        [2, 3],
        [10, 11],
      ]);
      const lines = [() => [5, undefined, 5, 5, 6, 6]];
      expect(seriesOf({ lines }, past, 0)[1]).to.deep.equal([5, null, 5, 5, null, 6, 6]);
      expect(seriesOf({ lines, isSparse: true }, past, 0)[1]).to.deep.equal([
        5,
        undefined,
        5,
        5,
        null,
        6,
        6,
      ]);
    });

    it('are longer for a slow log, and shorter for a short one', () => {
      expect(pastAt([0, 0.1, 0.2]).spanS).to.equal(30);
      expect(pastAt([0, 60, 120]).spanS).to.equal(2000);
      expect(pastAt([0, 0.1, 0.2], 4).spanS).to.equal(5);
    });
  });

  it('round nothing to look better than it is', () => {
    expect([percent(99.97, 1), percent(100), signed(-0.001, 2)]).to.deep.equal([
      '99.9 %',
      '100 %',
      '0.00',
    ]);
    const stations = [{ station: 'bs1', range_offset_m: { value: 0.2, sigma: 0.001 } }];
    expect(surveyFacts({ stations }, 'bs1')).to.deep.equal([['Ranges too long', '+0.20 ± 0.01 m']]);
  });

  it('show a Unix time as a time of day', () => {
    expect([clock(1766000000), clock(12.5)]).to.deep.equal(['19:33:20', '12.50 s']);
  });
});
