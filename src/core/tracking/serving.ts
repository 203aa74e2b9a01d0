import type { Layout } from '../layout.js';
import { maxBy } from '../maths/collections.js';
import type { Observation } from '../observations/observation.js';

/** Evens out the 4 dB ripple of a user crossing a lens's beams. */
const SMOOTHING_S = 0.5;
/** A serving station that is unheard for this long is replaced at once. */
const LOSS_S = 0.15;

/** Chooses one user's serving station: the strongest, once it has led by a margin for a while. */
export class ServingStation {
  private readonly levels = new Map<string, { snrDb: number; timeS: number }>();
  private serving?: string;
  private challenger?: { station: string; sinceS: number };

  constructor(private readonly settings: Layout['tracking']) {}

  update(timeS: number, observations: readonly Observation[]): string | undefined {
    for (const { station, snrDb } of observations) {
      if (snrDb === undefined) continue;
      const old = this.levels.get(station) ?? { snrDb, timeS };
      const kept = Math.exp((old.timeS - timeS) / SMOOTHING_S);
      this.levels.set(station, { snrDb: kept * old.snrDb + (1 - kept) * snrDb, timeS });
    }
    for (const [station, level] of this.levels) {
      if (timeS - level.timeS > LOSS_S) this.levels.delete(station);
    }

    const levelOf = (station = ''): number => this.levels.get(station)?.snrDb ?? -Infinity;
    const best = maxBy(this.levels.keys(), levelOf);
    if (best === undefined || levelOf(this.serving) === -Infinity) this.serving = best;

    if (
      best === undefined ||
      levelOf(best) <= levelOf(this.serving) + this.settings.handover_margin_db
    ) {
      this.challenger = undefined;
    } else {
      if (this.challenger?.station !== best) this.challenger = { station: best, sinceS: timeS };
      if (timeS - this.challenger.sinceS >= this.settings.handover_dwell_s) this.serving = best;
    }
    return this.serving;
  }
}
