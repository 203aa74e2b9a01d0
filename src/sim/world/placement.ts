/** Where a station really stands, as against what the site file says. */
import type { Station } from '../../core/layout.js';
import { advance, radians, type Pose } from '../../core/maths/geometry.js';
import { Random } from '../../core/maths/random.js';
import type { Site } from '../../site/schema.js';
import { vector } from './motion.js';

export interface Placement extends Pose {
  readonly rangeOffsetM: number;
  readonly tiltRad: number;
  readonly heightErrorM: number;
}

export function placementOf(
  station: Station,
  mock: Site['mock'],
  seed: string,
): (timeS: number) => Placement {
  const random = new Random(seed, station.id, 'set-up');
  const within = (limit = 0): number => random.uniform(-limit, limit);
  const {
    position_error_m = [0, 0],
    orientation_error_deg = 0,
    range_offset_m = 0,
    tilt_error_deg = 0,
  } = mock.errors[station.id] ?? {};
  const {
    position_m,
    orientation_deg,
    range_offset_m: offsetLimitM,
    tilt_deg,
    height_m,
  } = mock.set_up ?? {};
  const placed: Placement = {
    position: {
      x: station.position.x + position_error_m[0] + within(position_m),
      y: station.position.y + position_error_m[1] + within(position_m),
    },
    orientationRad:
      station.orientationRad + radians(orientation_error_deg + within(orientation_deg)),
    rangeOffsetM: range_offset_m + within(offsetLimitM),
    tiltRad: station.tiltRad + radians(tilt_error_deg + within(tilt_deg)),
    heightErrorM: within(height_m),
  };

  const knocks = (mock.knocks ?? []).filter((knock) => knock.station === station.id);
  return (timeS) =>
    knocks.reduce(
      (before, { at_s, move_m, turn_deg }) =>
        at_s > timeS
          ? before
          : {
              ...before,
              position: advance(before.position, vector(move_m), 1),
              orientationRad: before.orientationRad + radians(turn_deg),
            },
      placed,
    );
}
