/** The one description of an array's beams. Nothing else asks what kind of array it is. */
import type { Listener } from '../layout.js';
import { entryOf } from '../maths/collections.js';
import { inView } from '../maths/geometry.js';
import { angleBetweenBeams } from './between-beams.js';
import { beamAngle, nearestBeam, pointingLossDb } from './lens.js';
import { bestBeam, lossFromBestDb, matchPattern, peakAngle, type PatternRow } from './pattern.js';
import type { Pointing } from './pointing.js';
import type { Peak, Scan } from './scan.js';

export interface AngleFit {
  readonly aoaRad: number;
  readonly sigmaRad: number;
}

/** Its angles are true angles of arrival: the station's calibration is applied. */
export interface Codebook {
  /** Whether neighbouring beams point at neighbouring angles, so that a window of them means something. */
  readonly ordered: boolean;
  aoaOfBeam(beam: number): number;
  /** The beam that best covers an angle, unless that lies behind the array. */
  beamTowards(aoaRad: number): number | undefined;
  /** The angle that best explains the energies, unless they are too few. */
  fit(scan: Scan, peak: Peak): AngleFit | undefined;
  /** How far a beam's gain towards an angle is below that of one aimed exactly there. */
  lossDb(pointing: Pointing, aoaRad: number): number;
}

const codebooks = new WeakMap<Listener, Codebook>();

export function codebookOf(station: Listener): Codebook {
  return entryOf(codebooks, station, () => {
    const { pattern } = station.array;
    return pattern ? measuredCodebook(pattern) : lensCodebook(station);
  });
}

function lensCodebook({ array, aoaOffsetRad }: Listener): Codebook {
  return {
    ordered: true,
    aoaOfBeam: (beam) => beamAngle(array.beams, beam) - aoaOffsetRad,
    beamTowards: (aoaRad) =>
      inView(aoaRad + aoaOffsetRad) ? nearestBeam(array.beams, aoaRad + aoaOffsetRad) : undefined,
    fit(scan, peak) {
      const { aoaRad, sigmaRad } = angleBetweenBeams(array, scan, peak);
      return { aoaRad: aoaRad - aoaOffsetRad, sigmaRad };
    },
    lossDb: ({ angleRad }, aoaRad) => pointingLossDb(array.beams, angleRad, aoaRad + aoaOffsetRad),
  };
}

/** A pattern is measured against true angles, so it holds the orientation error already. */
function measuredCodebook(pattern: readonly PatternRow[]): Codebook {
  return {
    ordered: false,
    aoaOfBeam: (beam) => peakAngle(pattern, beam),
    beamTowards: (aoaRad) => bestBeam(pattern, aoaRad),
    fit: (scan) => matchPattern(pattern, scan),
    lossDb: ({ beam = 0 }, aoaRad) => lossFromBestDb(pattern, beam, aoaRad),
  };
}
