/** Between a station's beams and calibrated angles. */
import { degrees, inView, radians, wrapAngle } from '../maths/geometry.js';
import { beamAngle, nearestBeam } from './lens.js';
import { bestBeam, peakAngle } from './pattern.js';
import type { Listener, Station } from '../../site/layout.js';
import type { Scan } from '../observations/observation.js';

/** Where a front end points, in its own frame: before calibration. */
export interface Pointing {
  readonly angleRad: number;
  /** Absent where it is steered by angle. */
  readonly beam?: number;
}

export interface Peak {
  readonly beam: number;
  readonly energyDbm: number;
}

export function scanOf(beams: readonly number[], energiesDbm: readonly number[]): Scan {
  const scan = new Map<number, number>();
  beams.forEach((beam, i) => scan.set(beam, energiesDbm[i] ?? NaN));
  return scan;
}

export function strongest(scan: Scan): Peak | undefined {
  let beam = 0;
  let energyDbm = -Infinity;
  scan.forEach((dbm, candidate) => {
    if (dbm > energyDbm) {
      beam = candidate;
      energyDbm = dbm;
    }
  });
  return beam ? { beam, energyDbm } : undefined;
}

export function aoaOfBeam({ array, aoaOffsetRad }: Listener, beam: number): number {
  return array.pattern
    ? peakAngle(array.pattern, beam)
    : beamAngle(array.beams, beam) - aoaOffsetRad;
}

/** The beam that best covers an angle of arrival, unless that lies behind the array. */
export function beamTowards({ array, aoaOffsetRad }: Listener, aoaRad: number): number | undefined {
  if (array.pattern) return bestBeam(array.pattern, aoaRad);
  return inView(aoaRad + aoaOffsetRad)
    ? nearestBeam(array.beams, aoaRad + aoaOffsetRad)
    : undefined;
}

export function pointingAtBeam(beams: number, beam: number): Pointing {
  return { beam, angleRad: beamAngle(beams, beam) };
}

/** The closest that the station's front end can come to an angle of arrival. */
export function pointingTowards(station: Station, aoaRad: number): Pointing | undefined {
  const { array } = station;
  if (!array) return undefined;
  if (array.steering === 'switched') {
    const beam = beamTowards(station as Listener, aoaRad);
    return beam === undefined ? undefined : pointingAtBeam(array.beams, beam);
  }
  // The protocol carries thousandths of a degree.
  const angleRad = radians(
    Math.round(1000 * degrees(wrapAngle(aoaRad + station.aoaOffsetRad))) / 1000,
  );
  return array.steering === 'mechanical' || inView(angleRad) ? { angleRad } : undefined;
}
