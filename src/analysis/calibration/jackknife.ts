/** Whether a fitted value is more than chance. Errors last for seconds, so whole stretches are left out in turn. */
import { Moments } from '../../core/maths/statistics.js';
import { fitLine, type Point } from './robust.js';

const STRETCHES = 10;

export function stretchOf(index: number, samples: number): number {
  return Math.floor((STRETCHES * index) / samples);
}

export function withoutEachStretch<T>(fitWithout: (stretch: number) => T): T[] {
  return Array.from({ length: STRETCHES }, (_, stretch) => fitWithout(stretch));
}

/** Whether the values of those fits are this many of the jackknife's standard errors from 0. */
export function standsOut(values: readonly (number | undefined)[], sigmas: number): boolean {
  const moments = new Moments();
  for (const value of values) moments.add(value);
  const { mean = 0, standardError = Infinity } = moments;
  return Math.abs(mean) > sigmas * (STRETCHES - 1) * standardError;
}

export function slopeStandsOut(points: readonly Point[], sigmas: number): boolean {
  const slopes = withoutEachStretch(
    (stretch) =>
      fitLine(
        points.filter((_, i) => stretchOf(i, points.length) !== stretch),
        false,
      ).slope,
  );
  return standsOut(slopes, sigmas);
}
