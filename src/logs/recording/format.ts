/** recording.jsonl, version 1: a header, then one record on each line. See docs/formats.md. */
import { z } from 'zod';
import type { Traffic } from '../../devices/receiver.js';
import { commandSchema } from '../../loop/command.js';
import type { Marker } from '../../loop/marker.js';
import { calibrationSchema } from '../../site/calibration.js';
import { siteSchema } from '../../site/rules.js';

const pairs = z.array(z.tuple([z.string(), z.string()]));

export const FORMAT = 'beamlock-recording';
export const RECORDING_VERSION = 1;

export const headerSchema = z.object({
  format: z.literal(FORMAT),
  version: z.literal(RECORDING_VERSION, 'a later release made this recording; upgrade beamlock'),
  run: z.string(),
  /** When `t` was 0. */
  started_at: z.iso.datetime(),
  mock: z.boolean(),
  /** With the run's own tracker, rate and seed in it. */
  site: siteSchema,
  calibration: calibrationSchema.optional(),
  /** Of the tracker that made it. */
  tracker_revision: z.int().optional(),
  /** Of a rotated recording, from its second file on. */
  part: z.int().min(1).optional(),
});

export type Header = z.output<typeof headerSchema>;
export type Entry = Traffic | Marker;

/** Undefined for a damaged line. Checked by hand, since replay does this 100 000 times a second. */
export function parseEntry(line: string): Entry | undefined {
  let entry: Partial<Record<string, unknown>> | null;
  try {
    entry = JSON.parse(line) as typeof entry;
  } catch {
    return undefined;
  }
  return entry && Number.isFinite(entry.t) && isWhole(entry) ? (entry as Entry) : undefined;
}

function isWhole(entry: Partial<Record<string, unknown>>): boolean {
  if (entry.device !== undefined) {
    return (
      typeof entry.device === 'string' &&
      typeof ('rx' in entry ? entry.rx : 'tx' in entry ? entry.tx : entry.link) === 'string'
    );
  }
  if (entry.slot !== undefined) return [entry.slot, entry.due, entry.missed].every(Number.isFinite);
  if (Array.isArray(entry.blocked)) return entry.blocked.every((id) => typeof id === 'string');
  if (entry.fuse !== undefined)
    return (
      typeof entry.cut === 'boolean' &&
      (entry.behind === undefined || pairs.safeParse(entry.behind).success)
    );
  return Number.isFinite(entry.time_s) && commandSchema.safeParse(entry.command).success;
}

/** The devices of "beamlock mock" say what they are. */
export function isMockGreeting(entry: Entry): boolean {
  return 'rx' in entry && entry.rx.includes(' model=mock ');
}
