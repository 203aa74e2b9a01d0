/** Where a front end is told to point. */
import type { Listener, Station } from '../layout.js';
import { degrees, inView, radians, wrapAngle } from '../maths/geometry.js';
import { codebookOf } from './codebook.js';
import { beamAngle } from './lens.js';

/** Where a front end points, in its own frame: before calibration. */
export interface Pointing {
  readonly angleRad: number;
  /** Absent where it is steered by angle. */
  readonly beam?: number;
}

export function pointingAtBeam(beams: number, beam: number): Pointing {
  return { beam, angleRad: beamAngle(beams, beam) };
}

/** The closest that the station's front end can come to an angle of arrival. */
export function pointingTowards(station: Station, aoaRad: number): Pointing | undefined {
  const { array } = station;
  if (!array) return undefined;
  if (array.steering === 'switched') {
    const beam = codebookOf(station as Listener).beamTowards(aoaRad);
    return beam === undefined ? undefined : pointingAtBeam(array.beams, beam);
  }
  // The protocol carries thousandths of a degree.
  const angleRad = radians(
    Math.round(1000 * degrees(wrapAngle(aoaRad + station.aoaOffsetRad))) / 1000,
  );
  return array.steering === 'mechanical' || inView(angleRad) ? { angleRad } : undefined;
}
