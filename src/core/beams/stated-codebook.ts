/** A codebook of which the site gives only where each beam points. The width of its lobes is learnt. */
import { isPlanar, type Listener } from '../layout.js';
import { inView } from '../maths/geometry.js';
import { toDb } from '../maths/propagation.js';
import type { Codebook } from './codebook.js';
import { angleOfSine, sinesOf, spanRad, type Direction, type Sines } from './direction.js';
import { fitLobe, lobeAmplitude } from './lobe-fit.js';
import { Places } from './places.js';
import { aimOf } from './pointing.js';

/** Real arrays have no null deeper than this. */
const LEAST_GAIN = 1e-3;

export function statedCodebook(
  { array, aoaOffsetRad }: Listener,
  directions: readonly Direction[],
): Codebook {
  const places = new Places(directions.map((direction) => sinesOf(direction)));
  const { step } = places;
  const planar = isPlanar(array);
  const lobe = {
    across: Math.max(step.across, Math.sin(Math.min(array.beamwidthRad, Math.PI / 2))),
    up: step.up,
  };
  const inFront = ({ aoaRad }: Direction): boolean => inView(aoaRad + aoaOffsetRad);

  return {
    ordered: !planar,
    lobe,
    widest: 8,
    // Coarse phase shifters make each beam squint.
    unevenness: 0.05,
    directionOf: (beam) => ({
      ...directions[beam - 1]!,
      aoaRad: directions[beam - 1]!.aoaRad - aoaOffsetRad,
    }),
    beamTowards: (direction) => (inFront(direction) ? places.nearest(own(direction)) : undefined),
    covers: (direction) => inFront(direction) && places.within(own(direction), step).length > 0,
    around: (beam, count) => places.around(beam, count),
    windows: (region, known) =>
      places.windows(
        planar ? region : { aoaRad: region.aoaRad, sigmaRad: region.sigmaRad },
        aoaOffsetRad,
        known,
      ),
    lacking: (heard, known) => places.lacking(heard, known),
    fit(heard) {
      const { centre, sigma, width } = fitLobe(places, heard, lobe);
      const [angleRad, elevationRad] = [angleOfSine(centre.across), angleOfSine(centre.up)];
      return {
        aoaRad: angleRad - aoaOffsetRad,
        sigmaRad: spanRad(sigma.across, angleRad),
        ...(planar && { elevationRad, elevationSigmaRad: spanRad(sigma.up, elevationRad) }),
        lobe: width,
      };
    },
    gain: (beam, from, known) => lobeAmplitude(places.of(beam), from, known) ** 2,
    lossDb: (pointing, direction, known) =>
      -toDb(Math.max(LEAST_GAIN, lobeAmplitude(aimOf(pointing), own(direction), known) ** 2)),
  };

  function own(direction: Direction): Sines {
    return sinesOf(planar ? direction : { aoaRad: direction.aoaRad }, aoaOffsetRad);
  }
}
