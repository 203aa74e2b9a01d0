/** One station's corrections, from its measurements beside the truth. */
import { arrivalOf, type Station } from '../../core/layout.js';
import { advance, degrees, radians, wrapAngle, type Vec2 } from '../../core/maths/geometry.js';
import { median } from '../../core/maths/statistics.js';
import { trueAoaRad, trueRangeM } from '../metrics/true-values.js';
import { areRegular, fitAngles } from './angles.js';
import { MIN_SAMPLES, places, type Fit } from './fit.js';
import { fitPosition } from './position.js';
import { fitRanges } from './ranges.js';
import type { Sample, StationSamples } from './samples.js';

export interface StationFits {
  readonly station: string;
  readonly position?: Fit;
  readonly range: Fit;
  readonly angle: Fit;
  readonly elevation?: Fit;
}

export function fitStation({
  station: stated,
  ranges,
  angles,
  elevations,
  sweeps,
}: StationSamples): StationFits {
  const movedBy = (step?: Vec2): Station =>
    step ? { ...stated, position: advance(stated.position, step, 1) } : stated;
  // Angles that a pose does not explain would bend the position, which then comes from the ranges alone.
  let move = fitPosition(stated, ranges, angles);
  if (move && !areRegular(stated, seenFrom(movedBy(move), angles, trueAoaRad)))
    move = fitPosition(stated, ranges, []);
  const station = movedBy(move);
  const range = fitRanges(seenFrom(station, ranges, trueRangeM));
  const angle = fitAngles(
    station,
    seenFrom(station, angles, trueAoaRad),
    seenFrom(station, sweeps, trueAoaRad),
  );
  const turned = {
    ...station,
    aoaOffsetRad: radians(angle.corrections.orientation_error_deg ?? 0),
  };

  // The error before is that of the site as stated.
  const errorsOf = (samples: readonly Sample[]): number[] =>
    samples.map(({ measured, truth }) => measured - truth);
  return {
    station: station.id,
    position: move && { corrections: { position_error_m: [places(move.x, 4), places(move.y, 4)] } },
    range: { ...range, before: errorsOf(ranges) },
    angle: { ...angle, before: errorsOf(angles).map((errorRad) => degrees(wrapAngle(errorRad))) },
    elevation:
      elevations.length < MIN_SAMPLES
        ? undefined
        : { ...fitTilt(turned, elevations), before: errorsOf(elevations).map(degrees) },
  };
}

/** A station that looks higher than stated sees the user lower. Off boresight it does so by less, hence the passes. */
function fitTilt(station: Station, samples: readonly Sample[]): Fit {
  const errorsAt = (tiltErrorRad: number): number[] => {
    const tilted = { ...station, tiltRad: station.tiltRad + tiltErrorRad };
    return samples.flatMap(({ measured, place }) =>
      place ? [measured - arrivalOf(tilted, place.user, place.position).elevationRad] : [],
    );
  };
  let tiltErrorRad = 0;
  for (let pass = 0; pass < 4; pass++) tiltErrorRad -= median(errorsAt(tiltErrorRad));
  return {
    corrections: { tilt_error_deg: places(degrees(tiltErrorRad), 3) },
    after: errorsAt(tiltErrorRad).map(degrees),
  };
}

function seenFrom<S extends Pick<Sample, 'truth' | 'place'>>(
  station: Station,
  samples: readonly S[],
  trueValue: typeof trueRangeM,
): S[] {
  return samples.map((sample) => ({
    ...sample,
    truth: (sample.place && trueValue(station, sample.place.user, sample.place)) ?? sample.truth,
  }));
}
