/** How long a slot may measure. It grows where the links are too slow for a tracker that cannot take late readings. */

/** The share of a slot that measuring may take; the rest is for steering. */
export const MEASURING_SHARE = 0.8;
/** Where requests may outlast their slot, steering needs no time of its own. */
const LATE_SHARE = 0.95;
/** Fewer slots in a row than this may be the host's own delay. */
const STARVED_SLOTS = 3;
const MOST_S = 3;
const [MARGIN, FORGETTING] = [1.5, 0.98];
/** The user is told once this many slots in a row have needed more than the usual time. */
const TOLD_AFTER_SLOTS = 20;

export class Allowance {
  seconds: number;
  private readonly usualS: number;
  private starved = 0;
  private overran = 0;
  private isTold = false;
  private tookS = 0;

  constructor(
    private readonly rateHz: number,
    takesLate = false,
  ) {
    this.seconds = this.usualS = (takesLate ? LATE_SHARE : MEASURING_SHARE) / rateHz;
  }

  /** `isStarved` is whether the deadline ended most stations' searches. */
  note(tookS: number, isStarved: boolean): void {
    const isLonger = this.seconds > this.usualS;
    this.tookS = tookS;
    this.starved = isStarved ? this.starved + 1 : 0;
    this.overran = !isStarved && tookS > this.usualS && isLonger ? this.overran + 1 : 0;
    if (this.starved >= STARVED_SLOTS)
      this.seconds = Math.max(this.usualS, Math.min(MOST_S, 2 * this.seconds));
    else if (!isStarved && MARGIN * tookS < this.seconds)
      this.seconds = Math.max(this.usualS, FORGETTING * this.seconds);
  }

  /** At most one message in a run. */
  news(): string[] {
    if (this.isTold || this.overran < TOLD_AFTER_SLOTS) return [];
    this.isTold = true;
    return [
      `the stations cannot keep ${this.rateHz} slots a second: measuring takes about ${(1000 * this.tookS).toFixed(0)} ms, and this tracker needs each slot's answers in that slot, so slots run over; "beamlock check" times each link`,
    ];
  }
}
