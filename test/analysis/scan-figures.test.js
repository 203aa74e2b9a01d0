import { expect } from 'chai';
import { scanFigures } from '../../src/analysis/scan-figures.js';
import { Random } from '../../src/core/maths/random.js';

const figuresOf = (energies) =>
  scanFigures(energies.map((energy_dbm, angle_deg) => ({ angle_deg, energy_dbm })));
const FLOOR = Array(12).fill(-40);

describe('a scan’s figures', () => {
  it('agree with a case worked by hand', () => {
    // Half power is at 13°, and 0.539 of the way in power from 16° (0.794) to 17° (0.251).
    const figures = figuresOf([...FLOOR, -20, -3, -1, 0, -1, -6, -30, -18, -14, -18, ...FLOOR]);
    expect(figures.beamwidth_deg).to.be.closeTo(3.5397, 1e-3);
    expect(figures.peak_deg).to.be.closeTo(14.77, 1e-3);
    expect(figures.floor_dbm).to.be.closeTo(-40, 1e-9);
    expect(figures).to.deep.include({
      peak_dbm: 0,
      side_lobes: [{ angle_deg: 20, below_peak_db: 14 }],
      notes: [],
    });
  });

  it('give no width to a beam that the scan cuts off', () => {
    const { beamwidth_deg, notes } = figuresOf([...FLOOR, -20, -3, 0]);
    expect(beamwidth_deg).to.equal(undefined);
    expect(notes[0]).to.include('its peak may lie outside');
  });

  it('take noise neither for a source nor for side lobes', () => {
    for (let seed = 0; seed < 20; seed++) {
      const random = new Random(seed);
      const noise = Array.from({ length: 256 }, () => 10 * Math.log10(-Math.log(random.uniform())));
      expect(figuresOf(noise).notes[0]).to.include('there may be no source');
      const { side_lobes, floor_dbm } = figuresOf(noise.with(100, 30));
      expect(side_lobes).to.deep.equal([]);
      expect(floor_dbm).to.be.closeTo(0, 2);
    }
  });
});
