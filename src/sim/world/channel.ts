/** The radio channel between one station and one user. */
import type { FrontEnd } from '../../core/layout.js';
import { inView, wrapAngle } from '../../core/maths/geometry.js';
import { fromDb, toDb } from '../../core/maths/propagation.js';
import type { Random } from '../../core/maths/random.js';
import { lensAmplitude, lensPosition } from './lens.js';

export interface Ray {
  readonly aoaRad: number;
  /** At an isotropic antenna. */
  readonly powerDbm: number;
}

/**
 * The paper's beamspace channel with thermal noise: yₙ = Σ βₗ √N D(ψₗ − ψₙ) + z. Each ray has a new
 * phase in each call, since a millimetre of motion is a whole wavelength.
 */
export function beamEnergiesDbm(
  array: FrontEnd,
  rays: readonly Ray[],
  beams: readonly number[],
  random: Random,
): number[] {
  const sources = rays
    .filter(({ aoaRad }) => inView(aoaRad))
    .map(({ aoaRad, powerDbm }) => {
      const amplitude = Math.sqrt(array.beams * fromDb(powerDbm - array.noiseFloorDbm));
      const phaseRad = random.uniform(0, 2 * Math.PI);
      return {
        beam: lensPosition(array.beams, aoaRad),
        re: amplitude * Math.cos(phaseRad),
        im: amplitude * Math.sin(phaseRad),
      };
    });
  return beams.map((beam) => {
    let re = Math.SQRT1_2 * random.normal();
    let im = Math.SQRT1_2 * random.normal();
    for (const source of sources) {
      const gain = lensAmplitude(array.beams, source.beam - beam);
      re += gain * source.re;
      im += gain * source.im;
    }
    // The receiver resolves 0.01 dB, so its readings cross the wire unchanged.
    return Math.round(100 * (array.noiseFloorDbm + toDb(re * re + im * im + 1e-9))) / 100;
  });
}

/** The SNR of a ray through a beam pointed at `beamRad`. */
export function steeredSnrDb(array: FrontEnd, { aoaRad, powerDbm }: Ray, beamRad: number): number {
  const snrDb = powerDbm - array.noiseFloorDbm;
  if (array.steering === 'mechanical') {
    const halfBeams = wrapAngle(aoaRad - beamRad) / (array.beamwidthRad / 2);
    return snrDb + toDb(Math.PI / array.beamwidthRad) - 3 * halfBeams ** 2;
  }
  if (!inView(aoaRad)) return -Infinity;
  const offset = lensPosition(array.beams, aoaRad) - lensPosition(array.beams, beamRad);
  return snrDb + toDb(array.beams * lensAmplitude(array.beams, offset) ** 2);
}
