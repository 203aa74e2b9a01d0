/** A lens, whose beams are evenly spaced in sine: along one axis, or along two. */
import type { Listener } from '../layout.js';
import { inView } from '../maths/geometry.js';
import { toDb } from '../maths/propagation.js';
import { betweenBeams } from './between-beams.js';
import type { Codebook } from './codebook.js';
import { sineSigma, sinesOf, type Direction, type Sines } from './direction.js';
import {
  allBeams,
  beamAmplitude,
  beamAngle,
  beamWindow,
  fractionalBeam,
  lensDirection,
  nearestBeam,
  wrapBeam,
} from './lens.js';
import { lobeAmplitude } from './lobe-fit.js';
import { lobeOf } from './lobe.js';
import { Places } from './places.js';
import { aimOf } from './pointing.js';
import type { Heard } from './reception.js';
import type { Peak, Scan } from './scan.js';

/** Above this mean misfit, the lens is not an ideal one. */
const IDEAL_MISFIT = 2.5;
/** The two beams that the user is between, and one more on each side. */
export const MIN_WIDTH = 4;
const GROWTH = 1.7;
/** A main lobe is whole once a beam on each side of its peak is this far down. */
const LOBE_EDGE_DB = 4.5;

/** The beams in line with a peak, numbered along that line. */
interface Cut {
  readonly count: number;
  readonly scan: Scan;
  readonly peak: Peak;
  readonly beamAt: (place: number) => number;
}

export function lensCodebook({ array: { beams, rows }, aoaOffsetRad }: Listener): Codebook {
  const columns = beams / rows;
  const step = { across: 2 / columns, up: 2 / rows };
  const places = new Places(
    allBeams(beams).map((beam) => sinesOf(lensDirection(beams, rows, beam))),
    step,
  );
  const inFront = ({ aoaRad }: Direction): boolean => inView(aoaRad + aoaOffsetRad);

  function cuts(scan: Scan, peak: Peak): Cut[] {
    if (rows === 1) return [{ count: beams, scan, peak, beamAt: (place) => place }];
    const [row, column] = [Math.ceil(peak.beam / columns), wrapBeam(columns, peak.beam)];
    const cut = (count: number, at: number, beamAt: Cut['beamAt']): Cut => ({
      count,
      beamAt,
      peak: { beam: at, energyDbm: peak.energyDbm },
      scan: new Map(
        allBeams(count).flatMap((place) =>
          scan.has(beamAt(place)) ? [[place, scan.get(beamAt(place))!]] : [],
        ),
      ),
    });
    return [
      cut(columns, column, (place) => (row - 1) * columns + place),
      cut(rows, row, (place) => (place - 1) * columns + column),
    ];
  }

  const gain = (aim: Sines, from: Sines): number =>
    (beamAmplitude(columns, (from.across - aim.across) / step.across) *
      (rows > 1 ? beamAmplitude(rows, (from.up - aim.up) / step.up) : 1)) **
    2;

  return {
    ordered: rows === 1,
    lobe: step,
    widest: 1,
    unevenness: 0.01,
    directionOf(beam) {
      const own = lensDirection(beams, rows, beam);
      return { ...own, aoaRad: own.aoaRad - aoaOffsetRad };
    },
    covers: inFront,
    beamTowards: (direction) =>
      inFront(direction)
        ? (nearestBeam(rows, direction.elevationRad ?? 0) - 1) * columns +
          nearestBeam(columns, direction.aoaRad + aoaOffsetRad)
        : undefined,
    around: (beam, count) =>
      rows > 1 ? places.around(beam, count) : beamWindow(beams, beam, count),
    windows: (region, lobe) =>
      rows > 1
        ? places.windows(region, aoaOffsetRad, lobe)
        : lineWindows(
            beams,
            region.aoaRad + aoaOffsetRad,
            region.sigmaRad,
            lobe.across / step.across,
          ),
    lacking: ({ scan, peak }) => cuts(scan, peak).flatMap((cut) => restOfLobe(cut).map(cut.beamAt)),
    fit(heard) {
      const [across, up] = cuts(heard.scan, heard.peak).map((cut) => fitCut(cut, heard)) as [
        CutFit,
        CutFit?,
      ];
      return {
        aoaRad: across.angleRad - aoaOffsetRad,
        sigmaRad: across.sigmaRad,
        elevationRad: up?.angleRad,
        elevationSigmaRad: up?.sigmaRad,
        lobe: { across: across.width * step.across, up: (up?.width ?? 1) * step.up },
        misfit: Math.max(across.misfit, up?.misfit ?? 0),
      };
    },
    gain(beam, from, lobe) {
      const isSharp = lobe.across < 1.5 * step.across;
      return isSharp
        ? gain(places.of(beam), from)
        : lobeAmplitude(places.of(beam), from, lobe) ** 2;
    },
    lossDb: (pointing, direction) => -toDb(gain(aimOf(pointing), sinesOf(direction, aoaOffsetRad))),
  };
}

interface CutFit {
  readonly angleRad: number;
  readonly sigmaRad: number;
  /** Of the main lobe, in beams. */
  readonly width: number;
  readonly misfit: number;
}

function fitCut({ count, scan, peak }: Cut, { noiseDbm, reception }: Heard): CutFit {
  const ideal = betweenBeams(count, scan, peak, noiseDbm);
  const isIdeal = (reception.misfit ?? ideal.misfit / 2) < IDEAL_MISFIT;
  const lobe = isIdeal ? undefined : lobeOf(count, scan, peak, noiseDbm);
  const { centre, sigma } = lobe ?? ideal;
  const angleAt = (offset: number): number => beamAngle(count, peak.beam + offset);
  return {
    angleRad: beamAngle(count, centre),
    sigmaRad: Math.max(angleAt(sigma) - angleAt(0), angleAt(0) - angleAt(-sigma)),
    width: lobe?.width ?? 1,
    misfit: ideal.misfit,
  };
}

/** It is cheaper to start at about ±1 σ and stop on success than to cover the tails every time. */
function* lineWindows(
  count: number,
  angleRad: number,
  sigmaRad: number,
  lobeBeams: number,
): Iterable<number[]> {
  const centre = fractionalBeam(count, angleRad);
  const sigma = (count / 2) * sineSigma(sigmaRad, angleRad);
  const widest = Math.min(count, 10 * sigma + lobeBeams + 15);
  for (let width = Math.max(MIN_WIDTH, Math.round(2 * sigma + lobeBeams + 1)); ;) {
    yield beamWindow(count, width % 2 ? Math.round(centre) : Math.ceil(centre), width);
    if (width >= widest) return;
    width = Math.ceil(Math.min(widest, Math.max(width + MIN_WIDTH, width * GROWTH)));
  }
}

/** The next beams on each side where the lobe has not been seen to fall. They climb a slope, too. */
function restOfLobe({ count, scan, peak }: Cut): number[] {
  const missing: number[] = [];
  for (const side of [-1, 1]) {
    for (let offset = 1; offset < count / 2; offset++) {
      const dbm = scan.get(wrapBeam(count, peak.beam + side * offset));
      if (dbm === undefined) {
        for (let more = 0; more < Math.ceil(offset / 2); more++)
          missing.push(wrapBeam(count, peak.beam + side * (offset + more)));
      }
      if (dbm === undefined || dbm <= peak.energyDbm - LOBE_EDGE_DB) break;
    }
  }
  return [...new Set(missing)];
}
