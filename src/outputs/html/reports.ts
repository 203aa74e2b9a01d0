/** What the report of a run, and of an experiment, shows. */
import type { Totals } from '../../analysis/experiment/totals.js';
import type { Histogram } from '../../core/maths/statistics.js';
import type { Site } from '../../site/schema.js';
import type { Chart, Series } from './chart.js';
import { page } from './page.js';
import type { Trail } from './trail.js';

export function runReport(
  title: string,
  summary: { tracker: string; notes: string[] },
  site: Site,
  trail: Trail,
  errorsM: Histogram,
): string {
  const { tracker, notes } = summary;
  const charts = [
    ...angleCharts(trail),
    trackChart('Track', site, trail),
    ...errorCharts([{ tracker, errorsM }]),
  ];
  return page(title, notes, charts, { [tracker]: summary }, site);
}

export function experimentReport(
  summary: {
    runs: number;
    seed: number;
    trackers: Record<string, object>;
    cramer_rao_bound: object;
  },
  site: Site,
  trail: Trail,
  allTotals: readonly Totals[],
): string {
  const charts = [
    trackChart(`The first run of ${allTotals.at(-1)?.tracker ?? ''}`, site, trail),
    ...errorCharts(allTotals),
    ...allTotals.flatMap((totals) => slotCharts(totals, site)),
  ];
  const columns = { ...summary.trackers, 'Cramér-Rao bound': summary.cramer_rao_bound };
  return page(
    `Experiment: ${summary.runs} runs, seed ${summary.seed}`,
    ['In the mock world. Deafness leaves failures out, so read it beside success.'],
    charts,
    columns,
    site,
  );
}

function trackChart(title: string, { stations }: Site, { users }: Trail): Chart {
  const tracks = [...users].flatMap(([ue, { items }], colour): Series[] => [
    { name: ue, colour, points: items.map(({ estimate }) => estimate) },
    {
      name: `${ue}, truth`,
      colour: 'grey',
      style: 'dashed',
      points: items.map(({ truth }) => truth),
    },
  ]);
  const places = stations.map(({ id, position_m: [x, y] }, colour): Series => ({
    name: id,
    colour,
    style: 'marks',
    points: [{ x, y }],
  }));
  return {
    title,
    xLabel: 'x (m)',
    yLabel: 'y (m)',
    toScale: true,
    series: [...tracks.filter(({ points }) => points.some(Boolean)), ...places],
  };
}

/** None without a meter. */
function angleCharts({ angles }: Trail): Chart[] {
  const series = [...angles].map(([name, { items }], colour) => ({
    name,
    colour,
    points: items.map(({ point }) => point),
  }));
  return series.length
    ? [{ title: 'Angle of the source', xLabel: 'Time (s)', yLabel: 'Angle (°)', series }]
    : [];
}

/** None without truth. */
function errorCharts(all: readonly Pick<Totals, 'tracker' | 'errorsM'>[]): Chart[] {
  const series = all.map(({ tracker, errorsM }, colour) => {
    const bins = errorsM.entries();
    const total = bins.reduce((sum, [, count]) => sum + count, 0);
    let seen = 0;
    return {
      name: tracker,
      colour,
      points: bins.map(([x, count]) => ({ x, y: (100 * (seen += count)) / total })),
    };
  });
  if (series.every(({ points }) => points.length === 0)) return [];
  return [
    {
      title: 'Error distribution',
      xLabel: 'Position error (m)',
      yLabel: 'Fixes with less error (%)',
      yRange: [0, 100],
      series,
    },
  ];
}

function slotCharts(totals: Totals, { stations }: Site): Chart[] {
  const cells = totals.bySlot();
  return (
    [
      ['deafnessPct', 'Deafness'],
      ['successPct', 'Success'],
    ] as const
  ).map(([key, what]) => ({
    title: `${what}: ${totals.tracker}`,
    xLabel: 'Slot',
    yLabel: `${what} (%)`,
    yRange: [0, 104],
    series: stations.map(({ id }, colour) => ({
      name: id,
      colour,
      points: cells
        .filter(({ station }) => station === id)
        .map((cell) => (cell[key] === undefined ? undefined : { x: cell.slot, y: cell[key] })),
    })),
  }));
}
