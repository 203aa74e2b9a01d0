/** The one description of an array's beams. Nothing else asks what kind of array it is. */
import type { Listener } from '../layout.js';
import { entryOf } from '../maths/collections.js';
import type { Direction, Region, Sines } from './direction.js';
import { lensCodebook } from './lens-codebook.js';
import { measuredCodebook } from './measured-codebook.js';
import { Pattern } from './pattern.js';
import type { Pointing } from './pointing.js';
import type { Heard } from './reception.js';
import { statedCodebook } from './stated-codebook.js';

export interface AngleFit extends Region {
  /** The main lobe's widths at half power. */
  readonly lobe?: Sines;
  /** How badly the energies suit an ideal lens: about 1 if noise explains the difference. */
  readonly misfit?: number;
  /** Where the fit itself tells signal from noise. */
  readonly mayBeNoise?: boolean;
}

/** Its angles are true angles of arrival: the station's calibration is applied. */
export interface Codebook {
  /** Whether its beams stand in one line of angles, as the paper's windows need. */
  readonly ordered: boolean;
  /** The main lobe's widths, until scans have shown them. */
  readonly lobe: Sines;
  /** How many times wider than that they may turn out. */
  readonly widest: number;
  /** The share of that by which its angles usually err in the same way at the same place. */
  readonly unevenness: number;
  directionOf(beam: number): Direction;
  /** The beam that best covers a direction, unless that lies behind the array. */
  beamTowards(direction: Direction): number | undefined;
  /** Whether any beam is meant for that direction. */
  covers(direction: Direction): boolean;
  /** A beam and its nearest neighbours. */
  around(beam: number, count: number): number[];
  /** The few beams that tell most about a direction in a region, and then ever wider sets. */
  windows(region: Region, lobe: Sines): Iterable<number[]>;
  /** The beams that must still be heard for a fit. */
  lacking(heard: Heard, lobe: Sines): number[];
  /** The direction that best explains the energies, unless none does. */
  fit(heard: Heard): AngleFit | undefined;
  /** The share of the peak power that a beam gets from a direction, given in the array's own frame. */
  gain(beam: number, from: Sines, lobe: Sines): number;
  /** How far a beam's gain towards a direction is below that of one aimed exactly there. */
  lossDb(pointing: Pointing, direction: Direction, lobe: Sines): number;
}

const codebooks = new WeakMap<Listener, Codebook>();

export function codebookOf(station: Listener): Codebook {
  return entryOf(codebooks, station, () => {
    const { pattern, patternFit, directions } = station.array;
    if (pattern) return measuredCodebook(new Pattern(pattern, patternFit));
    return directions ? statedCodebook(station, directions) : lensCodebook(station);
  });
}
