import type { Vec2 } from '../core/maths/geometry.js';

/** Ground truth about one user. It goes to the metrics and to calibration, never to a tracker. */
export interface Truth {
  readonly position?: Vec2;
  readonly velocity?: Vec2;
  /** From tables that give it by station. */
  readonly stations?: ReadonlyMap<string, { readonly rangeM?: number; readonly aoaRad?: number }>;
}
