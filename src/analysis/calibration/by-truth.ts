/** One station's corrections, from its measurements beside the truth. */
import type { Station } from '../../core/layout.js';
import { advance } from '../../core/maths/geometry.js';
import { trueAoaRad, trueRangeM } from '../metrics/true-values.js';
import { fitAngles } from './angles.js';
import { places, type Fit } from './fit.js';
import { fitPosition } from './position.js';
import { fitRanges } from './ranges.js';
import type { Sample } from './samples.js';

export interface StationFits {
  readonly station: string;
  readonly position?: Fit;
  readonly range: Fit;
  readonly angle: Fit;
}

export function fitStation(
  stated: Station,
  ranges: readonly Sample[],
  angles: readonly Sample[],
): StationFits {
  const move = fitPosition(stated, ranges, angles);
  if (!move)
    return { station: stated.id, range: fitRanges(ranges), angle: fitAngles(stated, angles) };

  const station = { ...stated, position: advance(stated.position, move, 1) };
  const fromThere = (samples: readonly Sample[], trueValue: typeof trueRangeM): Sample[] =>
    samples.map((sample) => ({
      ...sample,
      truth: (sample.place && trueValue(station, sample.place.user, sample.place)) ?? sample.truth,
    }));
  // The error before is that of the site as stated.
  const range = { ...fitRanges(fromThere(ranges, trueRangeM)), before: fitRanges(ranges).before };
  const angle = {
    ...fitAngles(station, fromThere(angles, trueAoaRad)),
    before: fitAngles(stated, angles).before,
  };
  const position: Fit = {
    corrections: { position_error_m: [places(move.x, 4), places(move.y, 4)] },
  };
  return { station: station.id, position, range, angle };
}
