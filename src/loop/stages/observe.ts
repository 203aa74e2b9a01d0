import { map, type OperatorFunction } from 'rxjs';
import type { Hearing, Observation } from '../../core/observations/observation.js';
import type { Observer } from '../../core/observations/observer.js';
import { Follower } from '../../core/observations/one-beam/follower.js';
import type { MeasuredSlot } from './measure.js';

export interface ObservedSlot {
  readonly measured: MeasuredSlot;
  readonly observations: readonly Observation[];
  readonly hearings: readonly Hearing[];
  readonly followers: ReadonlyMap<string, Follower>;
}

export function observe(observer: Observer): OperatorFunction<MeasuredSlot, ObservedSlot> {
  return map((measured) => {
    const { observations, hearings } = observer.observe(measured.readings);
    return { measured, observations, hearings, followers: observer.followers };
  });
}
