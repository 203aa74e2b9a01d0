import { expect } from 'chai';
import { radians } from '../../src/core/maths/geometry.js';
import { knockOf } from '../../src/core/tracking/adaptive/survey/knock.js';
import { Watch } from '../../src/core/tracking/adaptive/survey/watch.js';

/** From an angle's residuals in degrees, 0.3 s apart, with a standard deviation of 0.5°. */
function knockAfter(residualsDeg) {
  const watch = new Watch({ kind: 'angle' });
  residualsDeg.forEach((deg, i) =>
    watch.addResidual(
      { residual: radians(deg), surprise: (deg / 0.5) ** 2 },
      { timeS: 0.3 * (i + 1), spanS: 0.3 },
    ),
  );
  return knockOf([watch], 0.3 * residualsDeg.length, () => true);
}

describe('a knock', () => {
  it('is a residual that stays', () =>
    expect(knockAfter([9, 8, 10, 9, 9]).turnRad).to.equal(radians(9)));

  it('is not one reflection after another', () =>
    expect(knockAfter([70, -30, 60, 58, 9])).to.equal(undefined));
});
