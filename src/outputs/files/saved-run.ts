/** Reads back what a run, a replay or an experiment wrote, in this release or an earlier one. */
import { createReadStream, existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { parse } from 'csv-parse';
import { z } from 'zod';
import { BeamlockError, messageOf } from '../../core/errors.js';
import { readText } from '../../site/input/text.js';
import { validate } from '../../site/input/yaml.js';

const figures = z.record(z.string(), z.unknown());

const schema = z.looseObject({
  version: z.literal(1, 'this is no summary of this release or an earlier one'),
  tracker: z.string().optional(),
  source: z.string().optional(),
  provenance: z.object({ kind: z.string(), mock: z.boolean(), statement: z.string() }).optional(),
  notes: z.array(z.string()).default([]),
  marks: z.array(z.object({ time_s: z.number(), text: z.string() })).default([]),
  segments: z.array(z.looseObject({ mark: z.string().optional() })).default([]),
  trackers: z.record(z.string(), figures).optional(),
});

export type SavedSummary = z.output<typeof schema>;

export interface SavedRun {
  readonly folder: string;
  readonly summary: SavedSummary;
}

/** `path` is a folder, or any file in it. */
export function readSavedRun(path: string): SavedRun {
  const refuse = (reason: string): never => {
    throw new BeamlockError('BAD_FILE', `${path}: ${reason}`);
  };
  if (!existsSync(path)) refuse('there is no such folder or file');
  const isFile = statSync(path).isFile();
  const folder = isFile ? dirname(path) : path;
  const file = isFile && path.endsWith('.json') ? path : join(folder, 'summary.json');
  if (!existsSync(file))
    refuse('it has no summary.json; give a folder of results, or make one with "beamlock replay"');
  let data: unknown;
  try {
    data = JSON.parse(readText(file, 'BAD_FILE'));
  } catch (error) {
    refuse(`its summary cannot be read (${messageOf(error)})`);
  }
  const summary = validate(data, schema, 'BAD_FILE', () => file);
  if (summary.tracker === undefined && !summary.trackers)
    refuse('these are not the results of one run, replay or experiment');
  return { folder, summary };
}

export interface TrackRow {
  readonly ue: string;
  readonly timeS: number;
  readonly x: number;
  readonly y: number;
  readonly errorM?: number;
}

/** Streams track.csv, if there is one. A row that a crash cut short is left out. */
export async function readTrack(folder: string, take: (row: TrackRow) => void): Promise<void> {
  const path = join(folder, 'track.csv');
  if (!existsSync(path)) return;
  const rows = parse({ columns: true, skip_records_with_error: true });
  rows.on('data', ({ ue = '', time_s, x_m, y_m, error_m }: Partial<Record<string, string>>) => {
    const [timeS, x, y] = [Number(time_s), Number(x_m), Number(y_m)];
    if (Number.isFinite(timeS + x + y))
      take({ ue, timeS, x, y, errorM: error_m ? Number(error_m) : undefined });
  });
  await pipeline(createReadStream(path), rows).catch((error: unknown) => {
    throw new BeamlockError('BAD_FILE', `cannot read ${path} (${messageOf(error)})`);
  });
}
