import { map, type OperatorFunction } from 'rxjs';
import type { Observation } from '../../core/observations/observation.js';
import type { Observer } from '../../core/observations/observer.js';
import type { MeasuredSlot } from './measure.js';

export interface ObservedSlot {
  readonly measured: MeasuredSlot;
  readonly observations: readonly Observation[];
}

export function observe(observer: Observer): OperatorFunction<MeasuredSlot, ObservedSlot> {
  return map((measured) => ({ measured, observations: observer.observe(measured.readings) }));
}
