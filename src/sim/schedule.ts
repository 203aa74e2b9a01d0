/** The times of scripted blockages and faults. */
import type { Clock } from '../devices/clock.js';

export interface Schedule {
  readonly at_s: number;
  readonly for_s?: number;
  readonly every_s?: number;
}

export function isActive(
  { at_s, for_s = Infinity, every_s = Infinity }: Schedule,
  timeS: number,
): boolean {
  return timeS >= at_s && (timeS - at_s) % every_s < for_s;
}

/** Calls `change` as each spell begins and ends. */
export function followSchedule(
  clock: Clock,
  schedule: Schedule,
  change: (active: boolean) => void,
): void {
  const { at_s, for_s, every_s } = schedule;
  clock.at(at_s, () => {
    change(true);
    if (for_s !== undefined) clock.at(at_s + for_s, () => change(false));
    if (every_s !== undefined) followSchedule(clock, { ...schedule, at_s: at_s + every_s }, change);
  });
}
