import type { Coordinates } from '../core/maths/space.js';

/** Ground truth about one user. It goes to the metrics and to calibration, never to a tracker. */
export interface Truth {
  readonly position?: Coordinates;
  readonly velocity?: Coordinates;
  /** From tables that give it by station. */
  readonly stations?: ReadonlyMap<string, { readonly rangeM?: number; readonly aoaRad?: number }>;
}
