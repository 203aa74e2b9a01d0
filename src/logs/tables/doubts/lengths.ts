import { heightGapM, type Layout, type Station } from '../../../core/layout.js';
import { maxBy } from '../../../core/maths/collections.js';
import { distance, slantRange } from '../../../core/maths/geometry.js';
import { median, spread } from '../../../core/maths/statistics.js';
import { twoWayRangeM } from '../../../core/observations/two-way.js';
import { unitsOf } from '../units.js';
import { about, type Doubt, type Sample } from './doubt.js';

const MIN_RANGES = 5;
const NEAR_M = 0.1;
/** Ranges are far if they are beyond both this, and so many times the size of the site. */
const [FAR_M, FAR_SITES] = [50, 20];
/** No radio's scale is off by this factor; a factor is a unit's if it is within the second. */
const [WRONG_SCALE, LIKE_UNIT] = [1.8, 1.35];
/** Two ranges are of one place if they are this close in time, and may contradict each other by this much. */
const [TOGETHER_S, SLACK_M] = [0.5, 2];
const MAX_CONTRADICTING = 0.25;

const CURE = 'If they are not in metres, give their unit, such as --unit range_m=';

export function rangeDoubt(
  samples: readonly Sample[],
  layout: Layout,
  truth?: string,
): Doubt | undefined {
  const rangesM = samples.flatMap(({ row }) => row.rangeM ?? []);
  if (rangesM.length < MIN_RANGES) return undefined;
  const pairs = pairsOf(samples);
  if (pairs.length >= MIN_RANGES) {
    const scale = scaleOf(pairs);
    if (scale) {
      const { ratio, grade } = scale;
      // Whichever is the larger is the likelier to be in a small unit.
      const cure =
        ratio < 1 && truth
          ? `${truth}=${unitNear(ratio) ?? 'UNIT'}`
          : `range_m=${unitNear(1 / ratio) ?? 'UNIT'}`;
      return {
        text: `The ranges are ${about(ratio)} times the true ones. Give the unit of whichever is not in metres, such as --unit ${cure}; --unit range_m=m says that the ranges are.`,
        grade,
      };
    }
  }

  const usualM = median(rangesM.map(Math.abs));
  const { stations, tracking } = layout;
  const sizeM = Math.max(...stations.map((a) => Math.max(...stations.map((b) => apartM(a, b)))));
  const seen = `Most ranges are near ${about(usualM)} m`;
  const likely = usualM < NEAR_M ? 'km' : usualM > 1000 ? 'mm' : 'cm';
  if (usualM > tracking.max_range_m)
    return { text: `${seen}, beyond tracking.max_range_m. ${CURE}${likely}.` };
  if (pairs.length >= MIN_RANGES) return undefined;
  if (usualM > 0 && usualM < NEAR_M) return { text: `${seen}. ${CURE}${likely}.` };
  if (usualM > FAR_M && usualM > FAR_SITES * (sizeM || 1))
    return { text: `${seen}${sizeM ? `, in a site of ${about(sizeM)} m` : ''}. ${CURE}${likely}.` };
  const share = contradictingShare(samples);
  if (share < MAX_CONTRADICTING) return undefined;
  return {
    text: `No place fits ${about(100 * share)} % of the pairs of ranges, given how far apart their stations are. ${CURE}${usualM > FAR_M ? likely : 'ft'}; otherwise check position_m and the stations' names.`,
  };
}

/** For truth that no doubtful range speaks of. */
export function truthDoubt(
  samples: readonly Sample[],
  layout: Layout,
  truth: string,
  isRangeOpen: boolean,
): Doubt | undefined {
  const pairs = pairsOf(samples);
  const hasRanges = pairs.length >= MIN_RANGES;
  if (hasRanges && isRangeOpen) return undefined;
  const truthsM = samples.flatMap((sample) => trueM(sample) ?? []);
  if (truthsM.length < MIN_RANGES) return undefined;
  const cure = `If it is not in metres, give its unit, such as --unit ${truth}=`;
  const scale = hasRanges ? scaleOf(pairs) : undefined;
  const unit = scale && scale.ratio < 1 ? unitNear(scale.ratio) : undefined;
  if (scale && unit)
    return {
      text: `The truth is ${about(1 / scale.ratio)} times as far as the ranges. ${cure}${unit}.`,
      grade: scale.grade,
    };
  const usualM = median(truthsM);
  return usualM > layout.tracking.max_range_m
    ? { text: `The truth is ${about(usualM)} m from the stations. ${cure}mm.` }
    : undefined;
}

export function timestampDoubt(
  samples: readonly Sample[],
  { tracking }: Layout,
): Doubt | undefined {
  const rangesM = samples.flatMap(
    ({ row: { timestamps, counter }, station: { radio = counter } }) =>
      timestamps && radio ? [Math.abs(twoWayRangeM(counter ?? radio, timestamps))] : [],
  );
  const usualM = rangesM.length < MIN_RANGES ? NaN : median(rangesM);
  if (!(usualM < NEAR_M || usualM > tracking.max_range_m)) return undefined;
  return {
    text: `t1 to t4 give ranges near ${about(usualM)} m. Check their order and radio.tick_s; if they are times and not ticks, give their unit, such as --unit t1=ns.`,
  };
}

function trueM({
  row: { trueRangeM, truePosition: at },
  station,
  user,
}: Sample): number | undefined {
  return (
    trueRangeM ??
    (at && slantRange(distance(station.position, at), heightGapM(station, user, at.z)))
  );
}

function pairsOf(samples: readonly Sample[]): { rangeM: number; truthM: number }[] {
  return samples.flatMap((sample) => {
    const [{ rangeM }, truthM] = [sample.row, trueM(sample)];
    return rangeM !== undefined && truthM ? [{ rangeM, truthM }] : [];
  });
}

/** An antenna delay also makes ranges many times too long, but does not make them vary more than the truth. */
function scaleOf(
  pairs: ReturnType<typeof pairsOf>,
): { ratio: number; grade?: 'certain' } | undefined {
  const ratio = median(pairs.map(({ rangeM, truthM }) => rangeM / truthM));
  if (ratio <= 0 || Math.abs(Math.log(ratio)) < Math.log(WRONG_SCALE)) return undefined;
  const leftBy = (scale: number): number => {
    const leftM = pairs.map(({ rangeM, truthM }) => rangeM - scale * truthM);
    const offsetM = median(leftM);
    return spread(leftM.map((each) => each - offsetM));
  };
  const [byScale, byOffset] = [leftBy(ratio), leftBy(1)];
  const isUnit = unitNear(Math.min(ratio, 1 / ratio)) !== undefined;
  // A radio that is stuck varies less than the truth too.
  const follows = byScale < leftBy(0) / 2;
  if (follows && byScale < byOffset / 2) return { ratio, grade: 'certain' };
  return isUnit && byScale <= 2 * byOffset ? { ratio } : undefined;
}

function unitNear(size: number): string | undefined {
  const off = (unit: { size: number }): number => Math.abs(Math.log(unit.size / size));
  const nearest = maxBy(unitsOf('length'), (unit) => -off(unit));
  return nearest && off(nearest) < Math.log(LIKE_UNIT) ? nearest.name : undefined;
}

const apartM = (a: Station, b: Station): number =>
  Math.hypot(
    distance(a.position, b.position),
    (a.heightM ?? b.heightM ?? 0) - (b.heightM ?? a.heightM ?? 0),
  );

/** Two ranges and the line between their stations must make a triangle. */
function contradictingShare(samples: readonly Sample[]): number {
  const ranged = samples.filter(({ row }) => (row.rangeM ?? 0) > 0);
  const contradictions = ranged.slice(1).flatMap(({ row, station, user }, i) => {
    const before = ranged[i];
    if (
      before?.user !== user ||
      before.station === station ||
      row.timeS - before.row.timeS > TOGETHER_S
    )
      return [];
    const [a = 0, b = 0] = [row.rangeM, before.row.rangeM];
    const baseM = apartM(station, before.station);
    return [Math.abs(a - b) > baseM + SLACK_M || a + b < baseM - SLACK_M];
  });
  return contradictions.length < 4 * MIN_RANGES
    ? 0
    : contradictions.filter(Boolean).length / contradictions.length;
}
