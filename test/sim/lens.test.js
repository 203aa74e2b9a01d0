import { expect } from 'chai';
import { lensAmplitude, lensAxisRad, lensPosition } from '../../src/sim/world/lens.js';
import { fc, forAll } from '../support/property.js';

describe('the mock world’s ideal lens', () => {
  it('is the sum over its elements', () => {
    const sine = fc.double({ min: -0.999, max: 0.999, noNaN: true });
    forAll(fc.integer({ min: 2, max: 64 }), sine, fc.nat(), (count, source, pick) => {
      const beam = 1 + (pick % count);
      const stepRad = Math.PI * (source - Math.sin(lensAxisRad(count, beam)));
      const sum = (part) =>
        Array.from({ length: count }, (_, m) => part(m * stepRad)).reduce((a, b) => a + b);
      const amplitude = lensAmplitude(count, lensPosition(count, Math.asin(source)) - beam);
      expect(Math.abs(amplitude)).to.be.closeTo(
        Math.hypot(sum(Math.cos), sum(Math.sin)) / count,
        1e-6,
      );
    });
  });
});
