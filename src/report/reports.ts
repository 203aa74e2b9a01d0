/** report.html: one file, with no script and nothing to fetch. */
import { stringify } from 'yaml';
import type { Outcome } from '../experiment/outcome.js';
import type { Histogram } from '../maths/statistics.js';
import type { Site } from '../site/schema.js';
import { chartCsv, chartSvg, escaped, type Chart, type Series } from './chart.js';
import type { Trail } from './trail.js';

const STYLE =
  'body{font:15px system-ui,sans-serif;max-width:1200px;margin:24px auto;padding:0 16px;color:#111}' +
  'section{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(480px,100%),1fr));gap:16px}figure{margin:0}' +
  'table{border-collapse:collapse}td,th{padding:2px 14px;border-bottom:1px solid #ddd;text-align:right}th:first-child{text-align:left}' +
  'pre{columns:3;white-space:pre-wrap;font-size:13px}';

export function runReport(
  title: string,
  summary: { tracker: string; notes: string[] },
  site: Site,
  trail: Trail,
  errorsM: Histogram,
): string {
  const { tracker, notes } = summary;
  const charts = [trackChart('Track', site, trail), ...errorCharts([{ tracker, errorsM }])];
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
  outcomes: readonly Outcome[],
): string {
  const charts = [
    trackChart(`The first run of ${outcomes.at(-1)?.tracker ?? ''}`, site, trail),
    ...errorCharts(outcomes),
    ...outcomes.flatMap((outcome) => slotCharts(outcome, site)),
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

/** None without truth. */
function errorCharts(all: readonly Pick<Outcome, 'tracker' | 'errorsM'>[]): Chart[] {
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

function slotCharts(outcome: Outcome, { stations }: Site): Chart[] {
  const cells = outcome.bySlot();
  return (
    [
      ['deafnessPct', 'Deafness'],
      ['successPct', 'Success'],
    ] as const
  ).map(([key, what]) => ({
    title: `${what}: ${outcome.tracker}`,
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

function figure(chart: Chart): string {
  const svg = chartSvg(chart);
  const name = chart.title.toLowerCase().replace(/\W+/g, '-');
  const link = (ending: string, type: string, text: string): string =>
    `<a download="${name}.${ending}" href="data:${type};base64,${Buffer.from(text).toString('base64')}">${ending.toUpperCase()}</a>`;
  return `<figure>${svg}<figcaption>${link('svg', 'image/svg+xml', svg)} · ${link('csv', 'text/csv', chartCsv(chart))}</figcaption></figure>`;
}

function table(columns: Record<string, object>): string {
  const numbers = Object.values(columns).map(
    (figures) =>
      new Map(
        Object.entries(figures).filter(
          ([key, value]) => typeof value === 'number' && key !== 'version',
        ) as [string, number][],
      ),
  );
  const keys = new Set(numbers.flatMap((column) => [...column.keys()]));
  const rows = [...keys].map(
    (key) => `<tr><th>${key}${numbers.map((column) => `<td>${column.get(key) ?? ''}`).join('')}`,
  );
  return `<table><tr><td>${Object.keys(columns)
    .map((name) => `<th>${escaped(name)}`)
    .join('')}${rows.join('')}</table>`;
}

function page(
  title: string,
  notes: readonly string[],
  charts: readonly Chart[],
  columns: Record<string, object>,
  site: Site,
): string {
  return [
    `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>${escaped(title)}</title><style>${STYLE}</style>`,
    `<h1>${escaped(title)}</h1>`,
    ...notes.map((note) => `<p>${escaped(note)}</p>`),
    `<section>${charts.map(figure).join('\n')}</section>`,
    `<h2>Figures</h2>${table(columns)}`,
    `<h2>Settings</h2><pre>${escaped(stringify(site, { aliasDuplicateObjects: false }))}</pre></html>\n`,
  ].join('\n');
}
