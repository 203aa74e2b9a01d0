import { expect } from 'chai';
import { codebookOf } from '../../src/core/beams/codebook.js';
import { pointingAtBeam, pointingTowards } from '../../src/core/beams/pointing.js';
import { degrees, radians } from '../../src/core/maths/geometry.js';
import { toDb } from '../../src/core/maths/propagation.js';
import { Random } from '../../src/core/maths/random.js';
import { loadSite } from '../../src/site/load.js';
import { fc, forAll } from '../support/property.js';
import { OTHER_ROOMS, ROOMS, walkThrough } from '../support/rooms.js';
import { loneSite, loneStation, sweepObserver, times } from '../support/scans.js';
import { virtualTestbed } from '../support/virtual.js';
import { figuresOf } from '../support/sites.js';

const faultsOf = ({ findings }) =>
  findings.filter(({ kind }) => kind !== 'pose').map(({ message }) => message);

/** The power of a uniform half-wave line, for a source this far off its beam in sine. */
const lineGain = (elements, apart) =>
  (Math.sin((Math.PI * elements * apart) / 2 + 1e-9) /
    (elements * Math.sin((Math.PI * apart) / 2 + 1e-9 / elements))) **
  2;

describe('a stated codebook', () => {
  it('runs either way round, or in any order', () => {
    const falling = loneStation({ beams: 4, codebook: { from_deg: 45, to_deg: -45 } });
    expect(degrees(pointingAtBeam(falling.array, 2).angleRad)).to.be.closeTo(15, 1e-9);
    expect(degrees(falling.array.beamwidthRad)).to.be.closeTo(30, 1e-9);
    const shuffled = loneStation({ beams: 4, codebook: { angles_deg: [10, -30, 30, -10] } });
    expect(
      [-80, -12, 8, 25].map((deg) => pointingTowards(shuffled, { aoaRad: radians(deg) }).beam),
    ).to.deep.equal([2, 4, 1, 3]);
    expect(codebookOf(shuffled).around(2, 2)).to.deep.equal([2, 4]);
  });

  it('gives the angle between overlapping beams, out to its edges and whatever their order', () => {
    const random = new Random(1);
    const angles_deg = times(64, (i) => -50 + (100 * i) / 63).sort(() => random.uniform(-1, 1));
    const observe = sweepObserver({ beams: 64, codebook: { angles_deg } });
    forAll(fc.double({ min: -50, max: 50, noNaN: true }), (deg) => {
      const sweep = angles_deg.map((beamDeg) =>
        toDb(1e-4 + lineGain(16, Math.sin(radians(deg)) - Math.sin(radians(beamDeg)))),
      );
      const { aoaRad, lobe } = observe(sweep);
      expect(degrees(aoaRad)).to.be.closeTo(deg, 0.5);
      // 0.886 · 2/16
      expect(lobe.across).to.be.closeTo(0.111, 0.012);
    });
  });

  it('is refused, with the cause, where it does not fit the array', () => {
    for (const [array, message] of [
      [{ beams: 3, codebook: { angles_deg: [1, 2] } }, /angles_deg.*2 values for 3 beams/],
      [
        { beams: 2, codebook: { angles_deg: [1, 2], elevations_deg: [0] } },
        /elevations_deg.*1 values for 2/,
      ],
      [{ codebook: { from_deg: 5 } }, /give from_deg and to_deg/],
      [{ codebook: { from_deg: 5, to_deg: 5 } }, /must differ in angle/],
      [{ beams: 24, rows: 16 }, /beams counts all of them/],
      [{ beams: 8, rows: 2, codebook: { from_deg: 1, to_deg: 9 } }, /elevations_deg instead/],
      [{ beams: 8, rows: 2, senses: 'azimuth' }, /leave this out/],
      [{ beams: 8, rows: 2, steering: 'mechanical' }, /a horn has neither/],
    ])
      expect(() => loadSite(loneSite(array))).to.throw(message);
  });
});

describe('a vendor’s codebook in a real room', () => {
  it('holds the beam on few pilots where it is stated, and draws no warning', async () => {
    const { figures, survey } = await walkThrough(
      OTHER_ROOMS['codebook, stated, all at once'],
      3,
      25,
    );
    expect(figures.aligned_pct).to.be.at.least(98);
    expect(figures.pilots_per_slot).to.be.at.most(8);
    // One room. The median of many is in docs/results.md.
    expect(figures.position_rmse_m).to.be.at.most(0.07);
    expect(faultsOf(survey)).to.deep.equal([]);
  });

  for (const [room, message] of [
    ['codebook, not stated, all at once', /main lobe of bs1 spans [456] beams.*array.codebook/],
    [
      'codebook, stated as ±40°, all at once',
      /angles of bs1 change 0\.[78]\d times.*array.codebook/,
    ],
  ]) {
    it(`holds it, and says what is wrong: ${room}`, async () => {
      const { figures, survey } = await walkThrough(OTHER_ROOMS[room], 3, 20);
      expect(figures.aligned_pct).to.be.at.least(95);
      expect(faultsOf(survey).join()).to.match(message);
      expect(survey.stations.has('bs1'), 'gives it no pose').to.equal(false);
    });
  }

  it('is not mistaken for the near field’s wide lobe', async () => {
    const motions = { ue1: { kind: 'walk', centre_m: [2.5, 2], radius_m: 0.7, speed_m_s: 0.3 } };
    const room = ROOMS['all at once, 256 beams'];
    const { survey } = await walkThrough(
      { ...room, mock: { ...room.mock, motions, people: undefined } },
      1,
      7,
    );
    expect(faultsOf(survey).join()).not.to.match(/main lobe/);
  });

  it('is scored from truth much as from the mock’s own channel, and the paper’s trackers use it', async () => {
    const site = { ...OTHER_ROOMS['codebook, stated'], tracker: 'fct' };
    const figures = async (given, mocks) => {
      const { layout, slots } = (await virtualTestbed(given, mocks)).runUntil(8);
      return figuresOf(layout, slots);
    };
    const adaptive = { ...site, tracker: 'adaptive' };
    const byTruth = await figures(adaptive, { ...adaptive, mock: { ...site.mock, seed: 2 } });
    expect(byTruth.aligned_from).to.equal('truth');
    expect(byTruth.aligned_pct).to.be.at.least(98);
    const paper = await figures(site);
    expect(paper.aligned_pct).to.be.at.least(95);
    expect(paper.aoa_rmse_deg).to.be.below(2);
  });
});
