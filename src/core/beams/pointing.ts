/** Where a front end is told to point. */
import { isPlanar, type FrontEnd, type Listener, type Station } from '../layout.js';
import { clamp, degrees, inView, radians, wrapAngle } from '../maths/geometry.js';
import { codebookOf } from './codebook.js';
import { sinesOf, type Direction, type Sines } from './direction.js';
import { lensDirection } from './lens.js';

/** Where a front end points, in its own frame: before calibration. */
export interface Pointing {
  readonly angleRad: number;
  /** For a planar array. */
  readonly elevationRad?: number;
  /** Absent where it is steered by angle. */
  readonly beam?: number;
}

export function pointingAtBeam({ beams, rows, directions }: FrontEnd, beam: number): Pointing {
  const { aoaRad, elevationRad } = directions?.[beam - 1] ?? lensDirection(beams, rows, beam);
  return elevationRad === undefined
    ? { beam, angleRad: aoaRad }
    : { beam, angleRad: aoaRad, elevationRad };
}

export function aimOf({ angleRad, elevationRad }: Pointing): Sines {
  return sinesOf({ aoaRad: angleRad, elevationRad });
}

/** The beam that is set, or the one nearest to the angle that is. */
export function beamOf(
  station: Listener,
  { beam, angleRad, elevationRad }: Pointing,
): number | undefined {
  return (
    beam ??
    codebookOf(station).beamTowards({ aoaRad: angleRad - station.aoaOffsetRad, elevationRad })
  );
}

/** The protocol carries thousandths of a degree. */
const rounded = (angleRad: number): number => radians(Math.round(1000 * degrees(angleRad)) / 1000);

/** The closest that the station's front end can come to a direction of arrival. */
export function pointingTowards(station: Station, direction: Direction): Pointing | undefined {
  const { array } = station;
  if (!array) return undefined;
  if (array.steering === 'switched') {
    const beam = codebookOf(station as Listener).beamTowards(direction);
    return beam === undefined ? undefined : pointingAtBeam(array, beam);
  }
  const angleRad = rounded(wrapAngle(direction.aoaRad + station.aoaOffsetRad));
  if (array.steering !== 'mechanical' && !inView(angleRad)) return undefined;
  if (!isPlanar(array)) return { angleRad };
  return {
    angleRad,
    elevationRad: rounded(clamp(direction.elevationRad ?? 0, -Math.PI / 2, Math.PI / 2)),
  };
}

export function isSamePointing(a: Pointing | undefined, b: Pointing | undefined): boolean {
  return a?.angleRad === b?.angleRad && a?.elevationRad === b?.elevationRad && a?.beam === b?.beam;
}
