/**
 * Tells a sharp turn from outliers. The gate refuses both, and a track that goes on refusing never
 * learns of the turn. So a rival sets out from where the refusals began, knowing no velocity. It
 * takes over if it keeps accepting what the track refuses, while the track falls further behind.
 */
import { entryOf } from '../../maths/collections.js';
import { linearise, sensorOf, type Measurement } from './measurement.js';
import { MotionFilter } from './motion-filter.js';
import { step, type Step } from './step.js';

/** From one refusal to the next, a reflection's residual stays as it is and a turn's about doubles. */
const GROWTH = 1.5;

const accepted = ({ solution }: Step): number => solution.used.length;

export class TurnWatch {
  /** For each sensor that the track is refusing, the residual with which that began. */
  private readonly firstResiduals = new Map<string, number>();
  /** The track before the refusals, less its velocity. */
  private origin?: MotionFilter;
  private rival?: MotionFilter;

  /** A turn is looked for no further back than `memoryS`. */
  constructor(private readonly memoryS: number) {}

  /** `own` is the track's step from `before`. After a turn, gives the step to take in its place. */
  check(before: MotionFilter, own: Step, measured: readonly Measurement[]): Step | undefined {
    const { timeS } = own.filter;
    if (this.origin && timeS - this.origin.timeS > this.memoryS) this.reset();
    const fallingBehind = this.noteRefusals(own);
    if (this.firstResiduals.size === 0) {
      this.reset();
      return undefined;
    }

    const next = this.rival && step(this.rival.predict(timeS), measured);
    const leads = next !== undefined && accepted(next) > accepted(own);
    if (leads && fallingBehind) {
      this.reset();
      return next;
    }
    this.rival = next && (leads || accepted(next) === measured.length) ? next.filter : undefined;

    if (!this.rival && accepted(own) < measured.length) {
      this.origin ??= MotionFilter.start(before.timeS, before.belief);
      const first = step(this.origin.predict(timeS), measured);
      // Only the place is kept: the origin may have lagged, which would pass for speed.
      if (accepted(first) > accepted(own)) this.rival = MotionFilter.start(timeS, first.solution);
    }
    return undefined;
  }

  reset(): void {
    this.firstResiduals.clear();
    this.origin = this.rival = undefined;
  }

  /** Returns whether a refused sensor's residual has grown. */
  private noteRefusals({ measurements, solution }: Step): boolean {
    let grown = false;
    for (const measurement of measurements) {
      const sensor = sensorOf(measurement);
      if (solution.used.includes(measurement)) {
        this.firstResiduals.delete(sensor);
      } else {
        const { residual } = linearise(measurement, solution.position);
        const first = entryOf(this.firstResiduals, sensor, () => residual);
        grown ||= residual / first >= GROWTH;
      }
    }
    return grown;
  }
}
