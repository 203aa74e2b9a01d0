import { map, type OperatorFunction } from 'rxjs';
import { degrees } from '../../core/maths/geometry.js';
import type { TestbedEvent } from '../result.js';
import type { ObservedSlot } from './observe.js';
import type { Trackers, Update } from './trackers.js';

export interface FusedSlot extends Omit<ObservedSlot, 'hearings'>, Update {}

/** Phases 3 and 4 of the paper: localization and fusion. */
export function fuse(trackers: Trackers): OperatorFunction<ObservedSlot, FusedSlot> {
  const following = new Set<string>();
  return map(({ measured, observations, hearings, followers }) => {
    const { estimates, events, survey } = trackers.update(
      measured.input.timeS,
      observations,
      hearings,
      measured.behind,
    );
    const { timeS } = measured.input;
    const changes: TestbedEvent[] = [];
    for (const [station, follower] of followers) {
      for (const message of follower.warnings.splice(0))
        changes.push({ timeS, kind: 'warning', trouble: true, station, message });
      const aim = follower.aimAt(timeS);
      if (following.has(station) === (aim !== undefined)) continue;
      if (aim) following.add(station);
      else following.delete(station);
      const message = aim
        ? `${station} found its source at ${degrees(aim.aoaRad).toFixed(0)}°`
        : `${station} lost its source`;
      changes.push({ timeS, kind: aim ? 'acquired' : 'lost', trouble: !aim, station, message });
    }
    return {
      measured,
      observations,
      followers,
      estimates,
      events: changes.length ? [...changes, ...events] : events,
      survey,
    };
  });
}
