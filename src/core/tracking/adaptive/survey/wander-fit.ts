import { entryOf } from '../../../maths/collections.js';
import { clamp } from '../../../maths/geometry.js';
import type { WanderKind } from '../model.js';
import type { Adjustment } from './adjust.js';
import type { Judged } from './judge.js';

/** The usual wander counts as this many residuals, and no residual counts for more than this many variances. */
const PRIOR_RESIDUALS = 3;
const MAX_SURPRISE = 6;
/** How far the variance of wander can be from the usual. */
const WANDER_SCALES = [0.1, 1e4] as const;

/**
 * A step of Fisher scoring for the variance of each kind of wander. It is pooled over the stations: those
 * that disagree steadily cannot tell which is right, and weighting by agreement would lock on to a few.
 */
export class WanderFit {
  private readonly sums = new Map<WanderKind, { score: number; information: number }>();

  constructor(private readonly last: Adjustment['wanderScales']) {}

  add({ sighting, variance, redundancy, surprise }: Judged): void {
    const sums = entryOf(this.sums, sighting.wander, () => ({ score: 0, information: 0 }));
    const share = (this.last[sighting.wander] * sighting.wanderUnit ** 2) / variance;
    sums.score += redundancy * share * (Math.min(MAX_SURPRISE, surprise) - 1);
    sums.information += redundancy * share * share;
  }

  scales(): Adjustment['wanderScales'] {
    const scales = { ...this.last };
    for (const [kind, { score, information }] of this.sums) {
      const step =
        (score + PRIOR_RESIDUALS * (1 / scales[kind] - 1)) /
        (information + PRIOR_RESIDUALS * Math.max(1, 1 / scales[kind]));
      scales[kind] = clamp(scales[kind] * clamp(1 + step, 0.5, 4), ...WANDER_SCALES);
    }
    return scales;
  }
}
