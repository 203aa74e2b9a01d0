/** report.html: one file, with no script and nothing to fetch. */
import { stringify } from 'yaml';
import type { Site } from '../../site/schema.js';
import { chartCsv, chartSvg, escaped, type Chart } from './chart.js';

const STYLE =
  'body{font:15px system-ui,sans-serif;max-width:1200px;margin:24px auto;padding:0 16px;color:#111}' +
  'section{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(480px,100%),1fr));gap:16px}figure{margin:0}' +
  'table{border-collapse:collapse}td,th{padding:2px 14px;border-bottom:1px solid #ddd;text-align:right}th:first-child{text-align:left}' +
  'pre{columns:3;white-space:pre-wrap;font-size:13px}';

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

export function page(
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
