/** A recording or a measurement table, opened alike. Each method reads it anew from the start. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { BeamlockError } from '../core/errors.js';
import { lazily } from '../core/maths/collections.js';
import { Receiver } from '../devices/receiver.js';
import type { Remarks } from '../logs/input/remarks.js';
import { progressOf, Source, type SourceOptions } from '../logs/input/source.js';
import type { Moment } from '../logs/moment.js';
import { RecordingFile } from '../logs/recording/file.js';
import { isMockGreeting, type Header } from '../logs/recording/format.js';
import { withAllParts } from '../logs/recording/parts.js';
import { Playback, type Happenings, type RecordedSlot } from '../logs/recording/playback.js';
import { momentOf } from '../logs/recording/recorded-stations.js';
import { Table, type TableFile, type TableOptions } from '../logs/tables/table.js';
import { withMockArrays } from '../sim/mock-lab.js';
import { devicesOf } from '../site/devices.js';
import { layoutOf } from '../site/layout.js';
import { isModulePath, loadSite } from '../site/load.js';
import type { Site, SiteInput } from '../site/schema.js';
import { withSettings, type Settings } from '../site/settings.js';
import { loadDrivers } from './plugins.js';

export interface LogOptions extends TableOptions {
  /** A table needs one. For a recording it replaces the recorded one. */
  readonly site?: string | SiteInput;
  /** Changes to that site, or to the recorded one. */
  readonly set?: Settings;
}

/** Files, pipes, `-` for standard input, or a run's folder. Several are one log. A table may be `STATION=FILE`. */
export type LogPaths = string | readonly string[];

export interface Log {
  /** For messages. */
  readonly name: string;
  readonly site: Site;
  /** Whether that is not just the recorded one. */
  readonly isSiteChanged: boolean;
  /** From 0 to 1. It stays 0 for a pipe. */
  progress(): number;
  /** Of the latest pass. */
  remarks(): Remarks;
  /** In batches. */
  moments(): AsyncIterable<readonly Moment[]>;
  /** Absent for a table. */
  readonly recording?: {
    readonly header: Header;
    readonly isMock: boolean;
    /** `onEnd` is given what followed the last slot. */
    slots(onEnd?: (rest: Happenings) => void): AsyncIterable<Iterable<RecordedSlot>>;
  };
}

export async function openLog(
  paths: LogPaths,
  options: LogOptions & SourceOptions = {},
): Promise<Log> {
  const site = options.site === undefined ? undefined : loadSite(options.site, options.set);
  const isSiteChanged = site !== undefined || Object.keys(options.set ?? {}).length > 0;
  const files = await openFiles(await withAllParts([paths].flat()), options);
  const sources = files.map(({ source }) => source);
  const [first, ...rest] = sources;
  if (!first) throw new BeamlockError('BAD_ARGUMENT', 'give at least one file');
  const { name } = first;
  const progress = (): number => progressOf(sources);

  const file = await RecordingFile.open([first, ...rest]);
  if (file) {
    const flag = (['map', 'unit'] as const).find(
      (key) => Object.keys(options[key] ?? {}).length > 0,
    );
    const misfit = flag ? `--${flag}` : files.some(({ station }) => station) && 'STATION=FILE';
    if (misfit)
      throw new BeamlockError('BAD_ARGUMENT', `${name} is a recording; ${misfit} is for tables`);
    return {
      name,
      progress,
      isSiteChanged,
      ...(await openRecording(file, name, site, options.set)),
    };
  }
  if (!site)
    throw new BeamlockError(
      'BAD_ARGUMENT',
      first.bytesRead === 0
        ? `${name} is empty`
        : `${name} is not a recording, and a table needs --site to say where the stations are`,
    );
  const table = new Table(files, site, options);
  return {
    name,
    site,
    isSiteChanged,
    progress,
    remarks: () => table.remarks,
    moments: () => table.moments(),
  };
}

async function openFiles(paths: readonly string[], options: SourceOptions): Promise<TableFile[]> {
  const files: TableFile[] = [];
  const seen = new Set<string>();
  for (const given of paths) {
    const [, station, path = given] =
      (existsSync(given) ? null : /^([\w.:-]+)=(.+)$/.exec(given)) ?? [];
    if (seen.has(resolve(path))) throw new BeamlockError('BAD_ARGUMENT', `${path} is given twice`);
    seen.add(resolve(path));
    files.push({ source: await Source.open(path, options), station });
  }
  return files;
}

async function openRecording(
  file: RecordingFile,
  path: string,
  given?: Site,
  set: Settings = {},
): Promise<Omit<Log, 'name' | 'progress' | 'isSiteChanged'>> {
  const { header, greetings } = file;
  const isMock = header.mock || (greetings?.some(isMockGreeting) ?? false);
  const recorded = isMock ? withMockArrays(header.site) : header.site;
  const fixed = ['rate_hz', 'tracker'].find((key) => key in set);
  if (fixed)
    throw new BeamlockError(
      'BAD_ARGUMENT',
      `${path} is a recording, so ${fixed} cannot be set${fixed === 'tracker' ? '; use --tracker' : ''}`,
    );
  // A recording may come from anywhere, so it does not get to name code to run.
  const trusted = given ? devicesOf(given).map(({ driver }) => driver) : [];
  for (const { driver } of devicesOf(recorded)) {
    if (isModulePath(driver) && !trusted.includes(driver)) {
      throw new BeamlockError(
        'BAD_ARGUMENT',
        `${path} needs the driver ${driver}; to run it, give --site a site that names it`,
      );
    }
  }
  const drivers = await loadDrivers(recorded);
  const site = given
    ? { ...given, rate_hz: recorded.rate_hz, tracker: recorded.tracker }
    : withSettings(recorded, set);
  for (const list of ['stations', 'ues'] as const) {
    const ids = recorded[list].map(({ id }) => id);
    const stranger = site[list].find(({ id }) => !ids.includes(id));
    if (stranger)
      throw new BeamlockError(
        'BAD_SITE',
        `${list}: ${path} has no "${stranger.id}", only ${ids.join(', ')}`,
      );
  }

  async function* slots(onEnd?: (rest: Happenings) => void): AsyncIterable<Iterable<RecordedSlot>> {
    const receivers = drivers.map(({ device, driver }) => new Receiver(device, driver));
    const playback = new Playback(layoutOf(recorded), recorded.rate_hz, receivers);
    if (header.part > 1) playback.resume(greetings);
    for await (const entries of file.entries()) {
      yield lazily(entries, (entry) => playback.take(entry));
    }
    const last = playback.end();
    if (last) yield [last];
    onEnd?.(playback.rest);
  }
  async function* moments(): AsyncIterable<Moment[]> {
    for await (const batch of slots()) yield Array.from(batch, momentOf);
  }
  return { site, remarks: () => file.remarks, moments, recording: { header, isMock, slots } };
}
