import { expect } from 'chai';
import { findIn } from '../../src/core/observations/one-beam/route.js';
import { WidthGauge } from '../../src/core/observations/one-beam/width-gauge.js';

const passOf = (energies) =>
  energies.map((energyDbm, i) => ({ timeS: i, aoaRad: i / 10, energyDbm }));
const peakOf = (energies) => findIn(passOf(energies), {}, { detect_snr_db: 9 })?.peak.energyDbm;

describe('a pass of one beam', () => {
  const NOISE = Array.from({ length: 16 }, (_, i) => -80 + Math.sin(i));

  it('shows a source only if that stands out from the noise', () => {
    expect(peakOf(NOISE)).to.equal(undefined);
    expect(peakOf(NOISE.with(5, -70))).to.equal(-70);
  });

  it('takes no positive half of a sensor’s noise for a source', () => {
    const half = [-41, -35, -30, -31, -27, -33, -29, -38].flatMap((dbm) => [dbm, -Infinity]);
    expect(peakOf(half)).to.equal(undefined);
    expect(peakOf(half.with(1, -15))).to.equal(-15);
  });
});

describe('the gauge of a beam’s width', () => {
  /** Readings at −0.04, 0 and 0.04 rad, with the outer two this far down. */
  function widthOf(sagDb) {
    const gauge = new WidthGauge(0.2);
    const spots = Array.from({ length: 30 }, (_, i) => ({
      timeS: i,
      aoaRad: 0.04 * ((i % 3) - 1),
      energyDbm: i % 3 === 1 ? 0 : -sagDb,
    }));
    return spots.map((spot) => gauge.add(spot, 0)).at(-1);
  }

  it('finds a beam of half the stated width, and passes one that is as stated', () => {
    // 12 (0.04/0.1)² = 1.92, and 12 (0.04/0.2)² = 0.48.
    expect(widthOf(1.92)).to.be.closeTo(0.1, 1e-9);
    expect(widthOf(0.48)).to.equal(0.2);
  });
});
