/** What a station should have measured, by the truth and the site. */
import { arrivalRad, heightGapM, type Station, type User } from '../../core/layout.js';
import { advance, distance, slantRange } from '../../core/maths/geometry.js';
import type { Truth } from '../../devices/truth.js';

export function trueAoaRad(
  station: Station,
  user: User,
  { stations, position }: Truth,
): number | undefined {
  return stations?.get(station.id)?.aoaRad ?? (position && arrivalRad(station, user, position));
}

export function trueRangeM(
  station: Station,
  user: User,
  { stations, position }: Truth,
): number | undefined {
  return (
    stations?.get(station.id)?.rangeM ??
    (position && slantRange(distance(station.position, position), heightGapM(station, user)))
  );
}

/** The truth `laterS` on, as far as its velocity tells. */
export function truthAt(truth: Truth, laterS: number): Truth {
  const { position, velocity } = truth;
  return position && velocity && laterS
    ? { position: advance(position, velocity, laterS), velocity }
    : truth;
}
