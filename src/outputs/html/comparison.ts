/** The report that sets runs side by side. */
import { entryOf, Thinned } from '../../core/maths/collections.js';
import type { Vec2 } from '../../core/maths/geometry.js';
import { Histogram } from '../../core/maths/statistics.js';
import { readTrack } from '../files/saved-run.js';
import { nameOf } from '../marks.js';
import type { Chart, Series } from './chart.js';
import { OverTime } from './over-time.js';
import { page } from './page.js';
import { errorCharts } from './reports.js';
import { MAX_POINTS } from './trail.js';

const STEPS = 600;

/** A run or a replay, or one tracker of an experiment. */
export interface Compared {
  readonly name: string;
  readonly folder: string;
  readonly tracker: string;
  /** `simulated`, `measured` or `replayed`; `unknown` where an earlier release did not say. */
  readonly kind: string;
  readonly statement: string;
  readonly figures: Readonly<Record<string, number>>;
  readonly segments: readonly {
    readonly mark?: string;
    readonly figures: Readonly<Record<string, number>>;
  }[];
}

export interface Comparison {
  readonly runs: readonly Compared[];
  readonly notes: readonly string[];
}

export async function comparisonReport({ runs, notes }: Comparison): Promise<string> {
  const tracks: Series[] = [];
  const errors: Series[] = [];
  const spreads: { tracker: string; errorsM: Histogram }[] = [];
  for (const [colour, { name, folder }] of runs.entries()) {
    const users = new Map<string, Thinned<Vec2>>();
    const [overTime, errorsM] = [new OverTime(STEPS), new Histogram()];
    let firstS: number | undefined;
    await readTrack(folder, ({ ue, timeS, x, y, errorM }) => {
      entryOf(users, ue, () => new Thinned<Vec2>(MAX_POINTS)).add({ x, y });
      firstS ??= timeS;
      overTime.add(timeS, errorM);
      errorsM.add(errorM);
    });
    const points = [...users.values()].flatMap(({ items }) => [...items, undefined]);
    tracks.push({ name, colour, points });
    errors.push({ name, colour, points: overTime.points('most', firstS) });
    spreads.push({ tracker: name, errorsM });
  }
  const charts: Chart[] = [
    { title: 'Tracks', xLabel: 'x (m)', yLabel: 'y (m)', toScale: true, series: tracks },
    {
      title: 'Position error',
      xLabel: 'Time from the first fix (s)',
      yLabel: 'Largest in each step (m)',
      fromZero: true,
      series: errors,
    },
    ...errorCharts(spreads),
  ];
  const marks = new Set(runs.flatMap(({ segments }) => segments.map(nameOf)));
  return page({
    title: 'Comparison',
    statements: runs.map(({ name, tracker, statement }) => `${name} (${tracker}): ${statement}`),
    notes,
    charts: charts
      .map((chart) => ({
        ...chart,
        series: chart.series.filter(({ points }) => points.some(Boolean)),
      }))
      .filter(({ series }) => series.length > 0),
    tables: [
      { title: 'Figures', columns: runs.map(({ name, figures }) => [name, figures]) },
      ...[...marks].map((mark) => ({
        title: `From the mark ${mark}`,
        columns: runs.flatMap(({ name, segments }) =>
          segments
            .filter((each) => nameOf(each) === mark)
            .map(({ figures }) => [name, figures] as const),
        ),
      })),
    ],
  });
}
