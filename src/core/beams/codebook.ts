/** The one description of an array's beams. Nothing else asks what kind of array it is. */
import type { Listener } from '../layout.js';
import { entryOf } from '../maths/collections.js';
import { inView } from '../maths/geometry.js';
import { betweenBeams } from './between-beams.js';
import { beamAngle, nearestBeam, pointingLossDb } from './lens.js';
import { lobeOf } from './lobe.js';
import { bestBeam, lossFromBestDb, matchPattern, peakAngle, type PatternRow } from './pattern.js';
import type { Pointing } from './pointing.js';
import type { Peak, Scan } from './scan.js';

export interface AngleFit {
  readonly aoaRad: number;
  readonly sigmaRad: number;
  /** The main lobe's width, in beams. */
  readonly lobeBeams?: number;
  /** How badly the energies suit the array's ideal pattern: about 1 if noise explains the difference. */
  readonly misfit?: number;
}

/** What earlier scans have shown of a receiver and its array. */
export interface Reception {
  readonly floorDbm: number;
  /** The mean of their misfits. */
  readonly misfit?: number;
}

/** Above this mean misfit, the lens is not an ideal one. */
const IDEAL_MISFIT = 2.5;

/** Its angles are true angles of arrival: the station's calibration is applied. */
export interface Codebook {
  /** Whether neighbouring beams point at neighbouring angles, so that a window of them means something. */
  readonly ordered: boolean;
  aoaOfBeam(beam: number): number;
  /** The beam that best covers an angle, unless that lies behind the array. */
  beamTowards(aoaRad: number): number | undefined;
  /** The angle that best explains the energies, unless they are too few. */
  fit(scan: Scan, peak: Peak, reception: Reception): AngleFit | undefined;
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
    fit(scan, peak, { floorDbm, misfit: usualMisfit }) {
      const ideal = betweenBeams(array.beams, scan, peak, floorDbm);
      const isIdeal = (usualMisfit ?? ideal.misfit / 2) < IDEAL_MISFIT;
      const lobe = isIdeal ? undefined : lobeOf(array.beams, scan, peak, floorDbm);
      const { centre, sigma } = lobe ?? ideal;
      const angleAt = (offset: number): number => beamAngle(array.beams, peak.beam + offset);
      return {
        aoaRad: beamAngle(array.beams, centre) - aoaOffsetRad,
        sigmaRad: Math.max(angleAt(sigma) - angleAt(0), angleAt(0) - angleAt(-sigma)),
        lobeBeams: lobe?.width ?? 1,
        misfit: ideal.misfit,
      };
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
