/** One station's orientation error or, if its beams are irregular, their pattern. */
import { isPlanar, listens, type Station } from '../../core/layout.js';
import { degrees, radians, wrapAngle } from '../../core/maths/geometry.js';
import { median, spread, sum } from '../../core/maths/statistics.js';
import { MIN_SAMPLES, places, type Fit } from './fit.js';
import { slopeStandsOut } from './jackknife.js';
import { fitPattern, MIN_SWEEPS } from './pattern/pattern-fit.js';
import type { Sweep } from './pattern/table.js';
import { fitLine, type Line, type Point } from './robust.js';
import type { Sample } from './samples.js';

/** A change in an angle's error that is worth a word. */
const DRIFT_RAD = radians(1);

/** A gain is kept if it is this many sigmas from 1, and this far. Beyond the third, the unit is wrong. */
const [GAIN_SIGMAS, LEAST_GAIN_ERROR, MOST_GAIN_ERROR] = [4, 0.01, 0.6];
/** A device's own angles that scatter by more than this say nothing of its position. */
const MOST_OWN_SPREAD_RAD = radians(5);
/** A pattern is kept if it leaves at most this share of the error. */
const PATTERN_GAIN = 0.9;
/** Beams that are as the site describes them give an angle for at least this share of sweeps. */
const HEARD = 0.9;

export function fitAngles(
  station: Station,
  samples: readonly Sample[],
  sweeps: readonly Sweep[] = [],
): Fit {
  const regular = fitRegular(station, samples);
  if (!listens(station) || sweeps.length === 0) return regular;
  const { beams } = station.array;
  const without = (why: string): Fit => ({
    ...regular,
    remarks: [...(regular.remarks ?? []), `no pattern: ${why}`],
  });
  if (areRegular(station, samples) && samples.length >= HEARD * sweeps.length)
    return without('its beams are as the site describes them, so it needs none');
  if (isPlanar(station.array)) return without('one has a single angle, and this array is planar');
  if (beams < 3) return without('it takes three beams');
  if (sweeps.length < MIN_SWEEPS)
    return without(`${sweeps.length} scans have truth, and it takes ${MIN_SWEEPS}`);
  // A tracker listens where it expects the user, so its windows say nothing of the other beams there.
  if (median(sweeps.map(({ scan, isWhole }) => (isWhole ? scan.size : beams))) < beams / 2)
    return without('that takes scans of most of the beams, so raise tracking.record_beams');
  const pattern = fitPattern(station, sweeps);
  if (!pattern) return without('too few sweeps hold signal, at too few angles');

  const regularDeg = new Map(samples.map(({ scan }, i) => [scan, regular.after?.[i]]));
  const [ours, theirs] = [
    sizeOf(pattern.tried.map(({ errorDeg }) => errorDeg)),
    sizeOf(pattern.tried.map(({ sweep }) => regularDeg.get(sweep.scan))),
  ];
  if (ours > PATTERN_GAIN * theirs)
    return without(
      'on sweeps that it had not seen, it did no better than the beams as the site describes them',
    );
  const { corrections, after, remarks, caveat } = pattern;
  return { corrections, after, remarks, caveat };
}

/** Whether an offset is all that is wrong with a station's angles. */
export function areRegular(station: Station, samples: readonly Sample[]): boolean {
  const { array } = station;
  const { after } = fitRegular(station, samples);
  const isOwn = areOwn(station, samples);
  const mostRad =
    isOwn || !array ? MOST_OWN_SPREAD_RAD : Math.min(array.beamwidthRad / 2, DRIFT_RAD);
  return after !== undefined && spread(after) < degrees(mostRad) && !gainOf(samples);
}

/** Whether the device worked the angles out itself. */
function areOwn({ array }: Station, samples: readonly Sample[]): boolean {
  return !array?.metered && samples.every(({ scan }) => !scan);
}

/** The mean size of errors, of which a missing or a wild one counts as 10°. */
function sizeOf(errorsDeg: readonly (number | undefined)[]): number {
  return (
    sum(errorsDeg.map((errorDeg = Infinity) => Math.min(10, Math.abs(errorDeg)))) / errorsDeg.length
  );
}

/** An offset, and a gain too for angles that the device works out itself. */
function fitRegular(station: Station, samples: readonly Sample[]): Fit {
  if (samples.length < MIN_SAMPLES)
    return {
      corrections: {},
      caveat: `orientation: ${samples.length} angles have truth, and it takes ${MIN_SAMPLES}`,
    };
  const errorsRad = samples.map(({ measured, truth }) => wrapAngle(measured - truth));
  const centreRad = centreOf(errorsRad);
  if (isMirrored(samples, spread(errorsRad.map((error) => wrapAngle(error - centreRad)))))
    return {
      corrections: {},
      caveat:
        'orientation: its angles fall as the true ones rise, so its array seems mirrored; reverse the order of its beams or the sign of its angles',
    };

  const line = gainOf(samples);
  const isOwn = areOwn(station, samples);
  const scale = line && isOwn ? 1 + line.slope : 1;
  const offsetRad = line && isOwn ? line.offset / scale : centreRad;
  const leftRad = samples.map(({ measured, truth }) =>
    wrapAngle(measured / scale - offsetRad - truth),
  );
  const driftRad = driftOf(leftRad);
  return {
    corrections: {
      orientation_error_deg: places(degrees(offsetRad), 4),
      ...(scale !== 1 && { aoa_scale: places(scale, 5) }),
    },
    after: leftRad.map(degrees),
    remarks:
      line && !isOwn
        ? [
            `its angles change ${(1 + line.slope).toFixed(2)} times as much as the true ones; check ${listens(station) ? 'array.codebook' : 'the scale of its stage'}`,
          ]
        : [],
    caveat:
      driftRad > DRIFT_RAD
        ? `one orientation for the whole log: its angles' error changes by ${degrees(driftRad).toFixed(1)}° from one part to another`
        : undefined,
  };
}

/** The error as a line over the true angle, if its slope is more than chance. */
function gainOf(samples: readonly Sample[]): Line | undefined {
  const points = samples.map(({ measured, truth }): Point => [truth, wrapAngle(measured - truth)]);
  const line = fitLine(points, false);
  const size = Math.abs(line.slope);
  return size > LEAST_GAIN_ERROR && size < MOST_GAIN_ERROR && slopeStandsOut(points, GAIN_SIGMAS)
    ? line
    : undefined;
}

/** Centred on the circular mean first, so that angles near 180° do not straddle the wrap. */
function centreOf(anglesRad: readonly number[]): number {
  const roughRad = Math.atan2(sum(anglesRad.map(Math.sin)), sum(anglesRad.map(Math.cos)));
  return (
    roughRad +
    fitLine(
      anglesRad.map((angle) => [0, wrapAngle(angle - roughRad)]),
      true,
    ).offset
  );
}

/** Whether it is the sum of the measured and the true angle that is constant, and not their difference. */
function isMirrored(samples: readonly Sample[], spreadRad: number): boolean {
  const sumsRad = samples.map(({ measured, truth }) => measured + truth);
  const centreRad = centreOf(sumsRad);
  return (
    spreadRad > DRIFT_RAD &&
    spread(sumsRad.map((each) => wrapAngle(each - centreRad))) < spreadRad / 3
  );
}

/** How far the error of one quarter of the log is from another's, beyond what their scatter explains. */
function driftOf(errorsRad: readonly number[]): number {
  const size = Math.floor(errorsRad.length / 4);
  const quarters = [0, 1, 2, 3].map((i) => errorsRad.slice(i * size, (i + 1) * size));
  const centres = quarters.map(median);
  const scatterRad = median(
    quarters.map((all, i) => spread(all.map((error) => error - (centres[i] ?? 0)))),
  );
  const driftRad = Math.max(...centres) - Math.min(...centres);
  return size >= MIN_SAMPLES && driftRad > 3 * scatterRad ? driftRad : 0;
}
