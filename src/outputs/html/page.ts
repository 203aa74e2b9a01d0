/** report.html: one file, with no script and nothing to fetch. */
import { stringify } from 'yaml';
import type { Site } from '../../site/schema.js';
import { chartCsv, chartSvg, escaped, type Chart } from './chart.js';
import { numbersOf } from '../files/rows.js';

const STYLE =
  'body{font:15px system-ui,sans-serif;max-width:1200px;margin:24px auto;padding:0 16px;color:#111}' +
  'section{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(480px,100%),1fr));gap:16px}figure{margin:0}' +
  'table{border-collapse:collapse}td,th{padding:2px 14px;border-bottom:1px solid #ddd;text-align:right}th:first-child{text-align:left}' +
  'div{overflow-x:auto}.origin{border-left:4px solid #111;padding-left:10px;font-weight:600;overflow-wrap:anywhere}' +
  'pre{columns:3;white-space:pre-wrap;font-size:13px}';

function figure(chart: Chart): string {
  const svg = chartSvg(chart);
  const name = chart.title.toLowerCase().replace(/\W+/g, '-');
  const link = (ending: string, type: string, text: string): string =>
    `<a download="${name}.${ending}" href="data:${type};base64,${Buffer.from(text).toString('base64')}">${ending.toUpperCase()}</a>`;
  return `<figure>${svg}<figcaption>${link('svg', 'image/svg+xml', svg)} · ${link('csv', 'text/csv', chartCsv(chart))}</figcaption></figure>`;
}

export interface Table {
  readonly title: string;
  /** Each with its name and any summary. Their numbers make the rows. */
  readonly columns: readonly (readonly [name: string, figures: object])[];
}

function table({ title, columns }: Table): string {
  const numbers = columns.map(([, figures]) => numbersOf(figures));
  const keys = new Set(numbers.flatMap((column) => Object.keys(column)));
  if (keys.size === 0) return '';
  const head = columns.map(([name]) => `<th>${escaped(name)}`).join('');
  const rows = [...keys].map(
    (key) =>
      `<tr><th>${escaped(key)}${numbers.map((column) => `<td>${column[key] ?? ''}`).join('')}`,
  );
  return `<h2>${escaped(title)}</h2><div><table><tr><td>${head}${rows.join('')}</table></div>`;
}

export interface Page {
  readonly title: string;
  /** Where its results came from. */
  readonly statements: readonly string[];
  readonly notes: readonly string[];
  readonly charts: readonly Chart[];
  readonly tables: readonly Table[];
  readonly site?: Site;
}

export function page({ title, statements, notes, charts, tables, site }: Page): string {
  const description = statements.join(' ');
  return [
    `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>${escaped(title)}</title><style>${STYLE}</style>`,
    `<h1>${escaped(title)}</h1>`,
    ...statements.map((statement) => `<p class="origin">${escaped(statement)}</p>`),
    ...notes.map((note) => `<p>${escaped(note)}</p>`),
    `<section>${charts.map((chart) => figure({ description, ...chart })).join('\n')}</section>`,
    ...tables.map(table),
    site
      ? `<h2>Settings</h2><pre>${escapedLines(stringify(site, { aliasDuplicateObjects: false }))}</pre>`
      : '',
    '</html>\n',
  ].join('\n');
}

const escapedLines = (text: string): string => text.split('\n').map(escaped).join('\n');
