/** How a front end of the mock world responds to a wave. */
import { clamp, inView, wrapAngle } from '../../core/maths/geometry.js';
import { fromDb } from '../../core/maths/propagation.js';
import { lensAmplitude, lensPosition } from './lens.js';

export interface Ray {
  /** In the front end's own frame. */
  readonly aoaRad: number;
  /** At an isotropic antenna. */
  readonly powerDbm: number;
  /** From its source, or from that source's mirror image. */
  readonly lengthM: number;
}

/** The complex amplitude out of a beam, over that of an isotropic antenna. */
export type Gain = (aim: Aim) => readonly [re: number, im: number];

/** A beam by its number, or else by its angle. */
export type Aim =
  { readonly beam: number } | { readonly beam?: undefined; readonly angleRad: number };

export interface Antenna {
  respond(ray: Ray): Gain;
  covers(aoaRad: number): boolean;
  /** The beams among which the best for a ray lies. */
  beamsNear(ray: Ray): number[];
}

export function powerOf(gain: Gain, aim: Aim): number {
  const [re, im] = gain(aim);
  return re * re + im * im;
}

export function idealLens(count: number): Antenna {
  const peak = Math.sqrt(count);
  return {
    covers: inView,
    beamsNear: ({ aoaRad }) => [clamp(Math.round(lensPosition(count, aoaRad)), 1, count)],
    respond({ aoaRad }) {
      const source = lensPosition(count, aoaRad);
      return (aim) => [
        peak * lensAmplitude(count, source - (aim.beam ?? lensPosition(count, aim.angleRad))),
        0,
      ];
    },
  };
}

/** Its main lobe is Gaussian: 3 dB down at half its beamwidth. */
export function horn(beamwidthRad: number): Antenna {
  return {
    covers: () => true,
    beamsNear: () => [],
    respond:
      ({ aoaRad }) =>
      (aim) => {
        const halfBeams =
          'angleRad' in aim ? wrapAngle(aoaRad - aim.angleRad) / (beamwidthRad / 2) : Infinity;
        return [Math.sqrt((Math.PI / beamwidthRad) * fromDb(-3 * halfBeams ** 2)), 0];
      },
  };
}
