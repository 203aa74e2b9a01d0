import type { Random } from '../../core/maths/random.js';
import type { Drawn } from '../../site/mock-schema.js';

export function draw(value: Drawn, random: Random): number {
  return typeof value === 'number' ? value : random.uniform(...value);
}
