import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { replay } from '../../src/api/replay.js';
import { loadSite } from '../../src/site/load.js';
import { readRows, ROOT } from './cli.js';
import { failure, scratch, scratchFile } from './system.js';

export const walkFile = (name) => join(ROOT, 'test/cases/tables', name);

/** Four stations that only range. */
export const WALK_SITE = loadSite(walkFile('site.yaml'));
WALK_SITE.stations.forEach(
  (station, i) => (station.aliases = [`02:00:00:00:00:0${i + 1}`, 161 + i]),
);

/** The rows of clean.csv, with the truth. */
export const WALK = readFileSync(walkFile('clean.csv'), 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => line.split(','))
  .map(([time, id, range]) => ({ t: Number(time), id, m: Number(range), x: 2 + time / 2, y: 3 }));

export const lines = (header, rows) => `${[header, ...rows].join('\n')}\n`;
export const table = (header, rows, name = 'table.csv') => scratchFile(name, lines(header, rows));

export async function read(paths, options) {
  const out = scratch();
  const summary = await replay(paths, { site: WALK_SITE, out, ...options });
  const rows = readRows(out, 'track.csv');
  return {
    summary,
    notes: summary.notes.join('\n'),
    times: rows.map(({ time_s }) => Number(time_s)),
    track: rows.map((row) =>
      [row.x_m, row.y_m, row.vx_m_s].map((value) => Number(value).toFixed(4)).join(),
    ),
    observations: readRows(out, 'observations.csv'),
  };
}

/** The message of a refusal with exit status 2. */
export async function refusal(paths, options) {
  const error = await failure(read(paths, options));
  if (error.exitStatus !== 2) throw error;
  return error.message;
}
