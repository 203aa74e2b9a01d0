/** Which beam each front end held for each user, and from when. */
import { isSamePointing, type Pointing } from '../core/beams/pointing.js';
import { entryOf } from '../core/maths/collections.js';
import type { HeldBeam } from './result.js';

/** For one station and user between two slots, as in a long pause. The oldest go first. */
const MAX_CHANGES = 256;
const PARKED: readonly HeldBeam[] = [{ fromS: -Infinity }];

/** The beams of a span of time that has ended. */
export type BeamHistory = (station: string, ue: string) => readonly HeldBeam[];

export class BeamLog {
  private beams = new Map<string, Map<string, HeldBeam[]>>();

  pointing(station: string, ue: string): Pointing | undefined {
    return this.beams.get(station)?.get(ue)?.at(-1)?.pointing;
  }

  set(station: string, ue: string, pointing: Pointing | undefined, fromS: number): void {
    const held = entryOf(
      entryOf(this.beams, station, () => new Map<string, HeldBeam[]>()),
      ue,
      () => [...PARKED],
    );
    if (isSamePointing(held.at(-1)?.pointing, pointing)) return;
    if (held.push({ fromS, pointing }) > MAX_CHANGES) held.shift();
  }

  park(station: string, fromS: number): void {
    for (const ue of this.beams.get(station)?.keys() ?? []) this.set(station, ue, undefined, fromS);
  }

  /** Ends a span at `untilS`. In its history, times count from `originS`. */
  close(untilS: number, originS: number): BeamHistory {
    const past = this.beams;
    this.beams = new Map();
    for (const [station, users] of past) {
      const carried = new Map<string, HeldBeam[]>();
      for (const [ue, held] of users)
        carried.set(
          ue,
          held.slice(
            Math.max(
              0,
              held.findLastIndex(({ fromS }) => fromS <= untilS),
            ),
          ),
        );
      this.beams.set(station, carried);
    }
    return (station, ue) =>
      past
        .get(station)
        ?.get(ue)
        ?.map(({ fromS, pointing }) => ({ fromS: fromS - originS, pointing })) ?? PARKED;
  }
}
