/** Decides where a track begins: when there is none, and when the filter has left the user for good. */
import type { User } from '../../layout.js';
import { maxBy } from '../../maths/collections.js';
import { distance, type Vec2 } from '../../maths/geometry.js';
import { firstFix, type Fix, type Predictor } from './fix.js';
import { sensorsToCheck } from './model.js';
import type { MeasuredClue, Source, Sources } from './sources.js';

/** Measurements count as of one moment within this time, and a sensor's refusal counts once it has lasted as long. */
const RECENT_S = 0.25;
/** A track that nothing bears out waits for as long as the user would need to reach the new place, up to a limit. */
const FASTEST_M_S = 5;
const LONGEST_WAIT_S = 0.8;
/** Nobody is taken to stand in a line of sight for longer than this. */
const REFLECTION_S = 10;
/** Sensors that have disagreed for this long are not waited for any more. */
const DISAGREEMENT_S = 1;

export class Starter {
  /** When the track last accepted a measurement. */
  heardS = -Infinity;
  /** When and where two sensors last bore it out. */
  private held = { timeS: -Infinity, position: { x: 0, y: 0 } };
  /** Since when measurements have given no track. */
  private unplacedS?: number;

  constructor(
    private readonly user: User,
    private readonly sources: Sources,
    private readonly predictor: Predictor,
    private readonly coastS: number,
  ) {}

  noteAccepted(timeS: number, position: Vec2): void {
    this.heardS = timeS;
    this.unplacedS = undefined;
    const accepting = this.sources
      .since(timeS - RECENT_S)
      .filter(({ refusingS }) => refusingS === undefined);
    if (accepting.length > 1) this.held = { timeS, position };
  }

  first(timeS: number): Fix<MeasuredClue> | undefined {
    const clues = this.recent(timeS).map(({ latest }) => this.sources.clue(latest, timeS));
    const fix = firstFix(this.predictor, this.user, clues);
    this.unplacedS = clues.length > 0 ? (this.unplacedS ?? timeS) : undefined;
    if (fix ?? timeS - (this.unplacedS ?? timeS) < DISAGREEMENT_S) return fix;

    // Any part that agrees with itself gives a track, and against that the survey can name the rest.
    const parts = [
      ...[false, true].map((ranges) =>
        clues.filter(({ sensor }) => (sensor.kind === 'range') === ranges),
      ),
      ...clues.map(({ sensor: { station } }) =>
        clues.filter(({ sensor }) => sensor.station === station),
      ),
    ];
    return maxBy(
      parts.flatMap((part) => firstFix(this.predictor, this.user, part) ?? []),
      ({ used }) => used.length,
    );
  }

  /**
   * A place on which more sensors agree than on the track's, once half of them refuse that. Reflections
   * off one wall agree with each other too, so they count against a track that is held only after long.
   */
  rival(timeS: number): Fix<MeasuredClue> | undefined {
    const recent = this.recent(timeS).filter(({ latest }) => !latest.dimmed);
    const unheldS = timeS - this.held.timeS;
    const isHeld = unheldS < RECENT_S;
    const refusing = recent.filter(
      ({ refusingS = timeS, reflected }) =>
        timeS - refusingS >= (reflected && isHeld ? REFLECTION_S : RECENT_S),
    ).length;
    if (refusing === 0 || refusing < recent.length / 2) return undefined;

    const fix = firstFix(
      this.predictor,
      this.user,
      recent.map(({ latest }) => this.sources.clue(latest, timeS)),
    );
    if (!fix) return undefined;
    // A sensor that bears the track out, and not the new place, counts against that twice.
    const against = recent.filter(
      ({ latest, refusingS }) =>
        refusingS === undefined && !fix.used.some(({ sensor }) => sensor === latest.sensor),
    );
    if (fix.used.length <= recent.length - refusing + against.length) return undefined;
    const walkS = distance(fix.position, this.held.position) / FASTEST_M_S;
    const wins = isHeld
      ? fix.used.length >= sensorsToCheck(this.user)
      : unheldS >= Math.min(walkS, LONGEST_WAIT_S);
    return wins ? fix : undefined;
  }

  private recent(timeS: number): Source[] {
    return this.sources.since(Math.max(this.heardS - RECENT_S, timeS - this.coastS));
  }
}
