/** When a station sweeps. Sweeps are spaced out, so that they crowd out neither other users nor a slow link. */

/**
 * `urgent`: nothing says where the user is. `blocked`: the other stations do, and this one hears nothing
 * there, or something elsewhere. `routine`: all seems well, but nothing confirms it. `faint`: the same, where
 * one sweep may well miss a stronger path.
 */
export type Need = 'urgent' | 'blocked' | 'routine' | 'faint' | 'none';

/** The first wait, which must pass both in time and in slots, and how often it may double. */
const WAITS: Record<
  Exclude<Need, 'none'>,
  { seconds: number; slots: number; doublings: number }
> = {
  urgent: { seconds: 0.2, slots: 0, doublings: 0 },
  blocked: { seconds: 0.4, slots: 18, doublings: 3 },
  routine: { seconds: 1, slots: 40, doublings: 4 },
  faint: { seconds: 0.75, slots: 30, doublings: 0 },
};

export class SweepSchedule {
  private sweptS = -Infinity;
  /** Since the need arose, or the last sweep if that is later. */
  private waited?: { sinceS: number; slots: number };
  private sweeps = 0;

  get isNew(): boolean {
    return !this.waited;
  }

  isDue(timeS: number, need: Need): boolean {
    if (need === 'none' || !this.waited) return false;
    const { seconds, slots, doublings } = WAITS[need];
    const factor = 2 ** Math.min(doublings, this.sweeps);
    const sinceS = need === 'urgent' ? this.sweptS : this.waited.sinceS;
    return timeS - sinceS >= factor * seconds && this.waited.slots >= factor * slots;
  }

  /** For when the station has changed paths: the waits are short again. */
  startOver(): void {
    this.sweeps = 0;
  }

  /** Call it once a slot, with the need that the slot was planned with. */
  update(timeS: number, need: Need): void {
    const swept = this.isNew || this.isDue(timeS, need);
    if (swept) this.sweptS = timeS;
    if (need === 'none') this.sweeps = 0;
    else if (swept && need !== 'urgent') this.sweeps++;
    if (!this.waited || swept || need === 'none') this.waited = { sinceS: timeS, slots: 0 };
    this.waited.slots++;
  }
}
