import { degrees, direction } from '../src/core/maths/geometry.js';
import { Random } from '../src/core/maths/random.js';
import { loadSite } from '../src/site/load.js';
import type { MotionSettings } from '../src/site/mock-schema.js';
import type { Site } from '../src/site/schema.js';
import { shippedSite } from './harness.js';

/** A room with every effect of config/room.yaml, but its own size, stations, path and rate. */
export function randomRoom(seed: number): Site {
  const random = new Random(seed, 'random room');
  const pick = <T>(...choices: T[]): T =>
    choices[Math.floor(random.uniform(0, choices.length))] as T;
  const [width, depth] = [random.uniform(6, 16), random.uniform(5, 11)];
  const centre_m: [number, number] = [width / 2, depth / 2];
  const count = pick(2, 3, 3, 4, 6);
  const beams = pick(32, 64, 64, 128, 256);

  // Round the walls, each roughly facing the middle.
  const firstRad = random.uniform(0, 2 * Math.PI);
  const stations = Array.from({ length: count }, (_, i) => {
    const bearingRad =
      firstRad + ((i + random.uniform(-0.2, 0.2)) * 2 * Math.PI) / Math.max(3, count);
    const out = direction(bearingRad);
    const reachM = Math.min(
      (width / 2 - 0.3) / Math.abs(out.x),
      (depth / 2 - 0.3) / Math.abs(out.y),
    );
    return {
      id: `bs${i + 1}`,
      position_m: [
        width / 2 + reachM * out.x,
        depth / 2 + reachM * out.y,
        random.uniform(1, 3),
      ] as [number, number, number],
      orientation_deg: degrees(bearingRad) + 180 + random.uniform(-15, 15),
      array: { beams },
      radio: {},
    };
  });

  const speed_m_s = pick(0.5, 1, 1.4, 2);
  const radius_m = Math.min(width, depth) / 2 - 1;
  const corner = (): [number, number, number] => [
    random.uniform(1.3, width - 1.3),
    random.uniform(1.3, depth - 1.3),
    pick(0, 0, 2),
  ];
  const shipped = shippedSite('room');
  return loadSite({
    ...shipped,
    rate_hz: pick(10, 20, 40, 40, 100),
    stations,
    mock: {
      ...shipped.mock,
      range_noise_m: pick(0.03, 0.05, 0.1, 0.18),
      mirrors_m: [
        [
          [0, 0],
          [width, 0],
          [width, depth],
          [0, depth],
          [0, 0],
        ],
      ],
      people: { count: pick(0, 1, 2, 3), centre_m, radius_m: radius_m + 0.8 },
      motions: {
        ue1: pick<MotionSettings>(
          { kind: 'walk', centre_m, radius_m, speed_m_s },
          { kind: 'waypoints', points_m: Array.from({ length: 8 }, corner), speed_m_s, loop: true },
        ),
      },
    },
  });
}
