/** How well `adaptive` holds the beam: in the shipped room, and in rooms drawn at random. */
import type { Figures } from '../src/analysis/metrics/summary.js';
import { degrees } from '../src/core/maths/geometry.js';
import { median } from '../src/core/maths/statistics.js';
import type { SurveyResult } from '../src/core/tracking/tracker.js';
import type { Site } from '../src/site/schema.js';
import { ROOMS, walkThrough } from '../test/support/rooms.js';
import { randomRoom } from './random-room.js';
import { table } from './table.js';

const SECONDS = 30;
const SEEDS = 40;
const RANDOM_ROOMS = 150;
const SHOWN = 5;
/** Work on the tracker with the first seeds. The second are for its last check alone. */
export const WORKING = 1;
export const HELD_BACK = 5001;

interface Walk {
  readonly figures: Figures;
  readonly survey?: SurveyResult;
  readonly placements: readonly { id: string; turnRad: number }[];
}

async function walk(site: Site, seed: number): Promise<Walk> {
  const { figures, survey, placements } = await walkThrough(site, seed, SECONDS);
  return { figures, survey, placements };
}

/** The largest error in the difference between two stations' turns. */
function turnErrorDeg({ survey, placements }: Walk): number {
  const errorsRad = placements.map(
    ({ id, turnRad }) => (survey?.stations.get(id)?.orientationErrorRad?.value ?? 0) - turnRad,
  );
  return degrees(Math.max(...errorsRad) - Math.min(...errorsRad));
}

const COLUMNS: [
  title: string,
  decimals: number,
  worst: typeof Math.min,
  valueOf: (walk: Walk) => number | undefined,
][] = [
  ['Aligned, %', 1, Math.min, ({ figures }) => figures.aligned_pct],
  ['Pilots', 1, Math.max, ({ figures }) => figures.pilots_per_slot],
  ['RMSE, cm', 1, Math.max, ({ figures }) => 100 * (figures.position_rmse_m ?? Infinity)],
  ['NEES', 1, Math.max, ({ figures }) => figures.nees],
  ['Turns found to, °', 2, Math.max, turnErrorDeg],
];

function medianAndWorst(walks: readonly Walk[]): string[] {
  return COLUMNS.map(([, decimals, worst, valueOf]) => {
    const values = walks.map((each) => valueOf(each) ?? NaN);
    return `${median(values).toFixed(decimals)} (${worst(...values).toFixed(decimals)})`;
  });
}

export async function rooms(firstSeed: number, sites: Record<string, Site> = ROOMS): Promise<void> {
  const titles = COLUMNS.map(([title]) => title);
  const row = table(
    `config/room.yaml, seeds from ${firstSeed}: the median of ${SEEDS}, and the worst`,
    ['Room', ...titles],
  );
  for (const [name, site] of Object.entries(sites)) {
    const walks: Walk[] = [];
    for (let seed = firstSeed; seed < firstSeed + SEEDS; seed++) walks.push(await walk(site, seed));
    row(name, ...medianAndWorst(walks));
  }
}

export async function search(firstSeed: number): Promise<void> {
  const walks: (Walk & { seed: number; site: Site })[] = [];
  for (let seed = firstSeed; seed < firstSeed + RANDOM_ROOMS; seed++) {
    const site = randomRoom(seed);
    walks.push({ ...(await walk(site, seed)), seed, site });
  }
  const titles = COLUMNS.map(([title]) => title);
  table(
    `${RANDOM_ROOMS} random rooms, seeds from ${firstSeed}: the median, and the worst`,
    titles,
  )(...medianAndWorst(walks));

  for (const [title, , worst, valueOf] of [0, 2, 3].flatMap((i) => COLUMNS.slice(i, i + 1))) {
    const row = table(`The worst by ${title}`, [
      'Seed',
      'Stations',
      'Beams',
      'Slots/s',
      'Path',
      'm/s',
      'People',
      ...titles,
    ]);
    const badness = (each: Walk): number => (worst === Math.min ? -1 : 1) * (valueOf(each) ?? NaN);
    for (const each of walks.toSorted((a, b) => badness(b) - badness(a)).slice(0, SHOWN)) {
      const { stations, rate_hz, mock } = each.site;
      const motion = mock.motions.ue1 as { kind: string; speed_m_s: number };
      const room = [
        stations.length,
        stations[0]?.array?.beams,
        rate_hz,
        motion.kind,
        motion.speed_m_s,
        mock.people?.count,
      ];
      row(
        String(each.seed),
        ...room,
        ...COLUMNS.map(([, decimals, , value]) => value(each)?.toFixed(decimals)),
      );
    }
  }
}
