import { map, type OperatorFunction } from 'rxjs';
import type { ObservedSlot } from './observe.js';
import type { Trackers, Update } from './trackers.js';

export interface FusedSlot extends ObservedSlot, Update {}

/** Phases 3 and 4 of the paper: localization and fusion. */
export function fuse(trackers: Trackers): OperatorFunction<ObservedSlot, FusedSlot> {
  return map(({ measured, observations }) => {
    const { estimates, events, survey } = trackers.update(measured.input.timeS, observations);
    return { measured, observations, estimates, events, survey };
  });
}
