import type { Slot } from '../../analysis/metrics/score.js';
import { entryOf, Thinned } from '../../core/maths/collections.js';
import { degrees, type Vec2 } from '../../core/maths/geometry.js';

const MAX_POINTS = 2000;

/** Each user's track and truth, thinned so that any length of run fits. */
export class Trail {
  readonly users = new Map<string, Thinned<{ estimate?: Vec2; truth?: Vec2 }>>();

  /** Degrees against seconds, for each station with a meter. */
  readonly angles = new Map<string, Thinned<{ point?: Vec2 }>>();

  add({ timeS, users, truth }: Slot): void {
    for (const { ue, estimate, stations } of users) {
      for (const { station, levels, aoaRad } of stations)
        if (levels)
          entryOf(this.angles, station, () => new Thinned(MAX_POINTS)).add({
            point: aoaRad === undefined ? undefined : { x: timeS, y: degrees(aoaRad) },
          });
      entryOf(this.users, ue, () => new Thinned(MAX_POINTS)).add({
        estimate: estimate.position,
        truth: truth.get(ue)?.position,
      });
    }
  }
}
