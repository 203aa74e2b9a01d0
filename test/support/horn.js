import { Random } from '../../src/core/maths/random.js';
import { figuresOf, variant } from './sites.js';
import { virtualTestbed } from './virtual.js';

const [SWING_DEG, DISTANCE_M] = [35, 3];

/** A sample site whose source swings by ±35° at a steady rate, from an angle that the seed draws. */
export function swingingSite(name, { seed = 1, rateDegS = 7, mock = {}, ...changes } = {}) {
  const phaseDeg = 5 * Math.floor(new Random(String(seed), 'swing').uniform() * 28);
  const points_m = Array.from({ length: 28 }, (_, i) => {
    const angleDeg = Math.abs(((phaseDeg + 5 * i) % (4 * SWING_DEG)) - 2 * SWING_DEG) - SWING_DEG;
    return [Math.sin, Math.cos].map((part) => DISTANCE_M * part((angleDeg * Math.PI) / 180));
  });
  const speed_m_s = (DISTANCE_M * rateDegS * Math.PI) / 180;
  const motions = { ue1: { kind: 'waypoints', points_m, speed_m_s, loop: true } };
  return variant(name, { ...changes, mock: { seed, motions, ...mock } });
}

/** When the source was first found, and the figures from then on. */
export async function followed(site, forS) {
  const testbed = (await virtualTestbed(site)).runUntil(forS);
  const events = testbed.slots.flatMap((slot) => slot.events);
  const foundS = events.find(({ message }) => message.includes('found'))?.timeS ?? Infinity;
  return { foundS, events, testbed, ...figuresOf(testbed.layout, testbed.between(foundS, forS)) };
}
