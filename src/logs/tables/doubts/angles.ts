import { arrivalOf } from '../../../core/layout.js';
import { degrees, wrapAngle } from '../../../core/maths/geometry.js';
import { median } from '../../../core/maths/statistics.js';
import type { TableRow } from '../rows.js';
import { about, type Doubt, type Sample } from './doubt.js';

const MIN_ANGLES = 10;
const [TURN_RAD, TURN_DEG] = [6.3, 360];

const ANGLES = {
  aoa_deg: (row: TableRow) => row.aoaRad,
  true_aoa_deg: (row: TableRow) => row.trueAoaRad,
  pointing_deg: (row: TableRow) => row.level?.pointing.angleRad,
};

export function angleDoubt(
  samples: readonly Sample[],
  name: keyof typeof ANGLES,
): Doubt | undefined {
  const angles = samples.flatMap(({ row, station, user }) => {
    const readRad = ANGLES[name](row);
    const trueRad = row.truePosition && arrivalOf(station, user, row.truePosition).aoaRad;
    return readRad === undefined ? [] : [{ readRad, trueRad }];
  });
  if (angles.length < MIN_ANGLES) return undefined;
  const sizes = angles.map(({ readRad }) => Math.abs(degrees(readRad)));
  if (median(sizes) > TURN_DEG)
    return {
      text: `Most of ${name} is beyond a full turn, near ${about(median(sizes))}°. Give its unit, such as --unit ${name}=0.01deg.`,
    };

  const [lowest, highest] = [Math.min(...sizes), Math.max(...sizes)];
  if (highest > TURN_RAD || highest === lowest) return undefined;
  const errorAs = (convert: (readRad: number) => number): number =>
    median(
      angles.flatMap(({ readRad, trueRad }) =>
        trueRad === undefined ? [] : [Math.abs(wrapAngle(convert(readRad) - trueRad))],
      ),
    );
  const hasTruth = angles.some(({ trueRad }) => trueRad !== undefined);
  if (hasTruth && errorAs((readRad) => readRad) <= errorAs(degrees)) return undefined;
  return {
    text: `All of ${name} lies within ±${about(highest)}°. If it is in radians, give --unit ${name}=rad; --unit ${name}=deg says that it is not.`,
  };
}
