/** Checks a stated beamwidth. In dB a beam is a parabola of curvature −12/w², which any three readings in a line show. */
import { Moments } from '../../maths/statistics.js';
import type { Spot } from './route.js';

/** The middle reading must be this share of the width from each of the others. */
const LEAST_APART = 0.1;
const [LEAST_TRIPLES, SIGMAS] = [8, 3];
/** A beam counts as narrower if it is below this share of the stated width. */
const NARROWER = 0.7;

export class WidthGauge {
  private recent: Spot[] = [];
  private readonly curvatures = new Moments();

  constructor(private readonly statedRad: number) {}

  /** Returns the real width once that is surely narrower, or the stated one once that seems right. */
  add(spot: Spot, rateRadS: number): number | undefined {
    this.recent = [...this.recent.slice(-2), spot];
    const [a, b, c] = this.recent.map(({ aoaRad, timeS, energyDbm }) => ({
      x: (aoaRad - rateRadS * (timeS - spot.timeS)) / this.statedRad,
      y: energyDbm,
    }));
    if (!a || !b || !c || Math.min(b.x - a.x, c.x - b.x) < LEAST_APART) return undefined;
    // 1 for a beam of the stated width. Nulls and blockages give wild values.
    const curvature = ((b.y - a.y) / (b.x - a.x) - (c.y - b.y) / (c.x - b.x)) / (12 * (c.x - a.x));
    if (!(Math.abs(curvature) < 20)) return undefined;
    this.curvatures.add(curvature);
    const { count, mean = 0, standardError = Infinity } = this.curvatures;
    const isNarrower = mean > NARROWER ** -2 && mean - SIGMAS * standardError > 1;
    if (count < LEAST_TRIPLES) return undefined;
    if (isNarrower) return this.statedRad / Math.sqrt(mean);
    return mean + standardError < NARROWER ** -2 ? this.statedRad : undefined;
  }
}
