import type { Slot } from '../../analysis/metrics/score.js';
import { entryOf, Thinned } from '../../core/maths/collections.js';
import type { Vec2 } from '../../core/maths/geometry.js';

export const MAX_POINTS = 2000;

/** Each user's track and truth, thinned so that any length of run fits. */
export class Trail {
  readonly users = new Map<string, Thinned<{ estimate?: Vec2; truth?: Vec2 }>>();

  add({ users, truth }: Slot): void {
    for (const { ue, estimate } of users) {
      entryOf(this.users, ue, () => new Thinned(MAX_POINTS)).add({
        estimate: estimate.position,
        truth: truth.get(ue)?.position,
      });
    }
  }
}
