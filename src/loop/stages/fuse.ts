import { map, type OperatorFunction } from 'rxjs';
import type { ObservedSlot } from './observe.js';
import type { Trackers, Update } from './trackers.js';

export interface FusedSlot extends Omit<ObservedSlot, 'hearings'>, Update {}

/** Phases 3 and 4 of the paper: localization and fusion. */
export function fuse(trackers: Trackers): OperatorFunction<ObservedSlot, FusedSlot> {
  return map(({ measured, observations, hearings }) => {
    const { estimates, events, survey } = trackers.update(
      measured.input.timeS,
      observations,
      hearings,
    );
    return { measured, observations, estimates, events, survey };
  });
}
