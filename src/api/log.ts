/** A recording or a measurement table, opened alike. Each method reads it anew from the start. */
import { BeamlockError } from '../core/errors.js';
import { lazily } from '../core/maths/collections.js';
import { Receiver } from '../devices/receiver.js';
import type { Moment } from '../logs/moment.js';
import { RecordingFile } from '../logs/recording/file.js';
import type { Header } from '../logs/recording/format.js';
import { Playback, type RecordedSlot } from '../logs/recording/playback.js';
import { momentOf } from '../logs/recording/recorded-stations.js';
import { Table } from '../logs/tables/table.js';
import { withMockArrays } from '../sim/mock-lab.js';
import { devicesOf } from '../site/devices.js';
import type { LineReader } from '../site/input/line-reader.js';
import { layoutOf } from '../site/layout.js';
import { isModulePath, loadSite } from '../site/load.js';
import type { Site, SiteInput } from '../site/schema.js';
import { loadDrivers } from './plugins.js';

export interface LogOptions {
  /** A table needs one. For a recording it replaces the recorded one. */
  readonly site?: string | SiteInput;
  /** A table's own name for each of our columns. */
  readonly map?: Readonly<Record<string, string>>;
}

export interface Log {
  readonly site: Site;
  /** Progress from 0 to 1, and the lines that could not be used. */
  readonly reader: LineReader;
  /** In batches. */
  moments(): AsyncIterable<readonly Moment[]>;
  /** Absent for a table. */
  readonly recording?: { readonly header: Header; slots(): AsyncIterable<Iterable<RecordedSlot>> };
}

export async function openLog(path: string, options: LogOptions = {}): Promise<Log> {
  const site = options.site === undefined ? undefined : loadSite(options.site);
  const columns = new Map(Object.entries(options.map ?? {}));
  const file = new RecordingFile(path);
  const header = await file.header();
  if (header) {
    if (columns.size > 0)
      throw new BeamlockError('BAD_ARGUMENT', `${path} is a recording; --map is for tables`);
    return openRecording(file, header, site);
  }
  if (!site)
    throw new BeamlockError(
      'BAD_ARGUMENT',
      `${path} is not a recording, and a table needs --site to say where the stations are`,
    );
  const table = new Table(path, layoutOf(site), columns);
  return { site, reader: table, moments: () => table.moments() };
}

async function openRecording(
  file: RecordingFile,
  header: Header,
  replacement?: Site,
): Promise<Log> {
  const { path } = file;
  const recorded =
    header.mock || (await namesMocks(file)) ? withMockArrays(header.site) : header.site;
  // A recording may come from anywhere, so it does not get to name code to run.
  const trusted = replacement ? devicesOf(replacement).map(({ driver }) => driver) : [];
  for (const { driver } of devicesOf(recorded)) {
    if (isModulePath(driver) && !trusted.includes(driver)) {
      throw new BeamlockError(
        'BAD_ARGUMENT',
        `${path} needs the driver ${driver}; to run it, give --site a site that names it`,
      );
    }
  }
  const drivers = await loadDrivers(recorded);
  const site = replacement
    ? { ...replacement, rate_hz: recorded.rate_hz, tracker: recorded.tracker }
    : recorded;
  for (const list of ['stations', 'ues'] as const) {
    const ids = recorded[list].map(({ id }) => id);
    const stranger = site[list].find(({ id }) => !ids.includes(id));
    if (stranger)
      throw new BeamlockError(
        'BAD_SITE',
        `${list}: ${path} has no "${stranger.id}", only ${ids.join(', ')}`,
      );
  }

  async function* slots(): AsyncIterable<Iterable<RecordedSlot>> {
    const receivers = drivers.map(({ device, driver }) => new Receiver(device, driver));
    const playback = new Playback(layoutOf(recorded), recorded.rate_hz, receivers);
    for await (const entries of file.entries()) {
      yield lazily(entries, (entry) => playback.take(entry));
    }
    const last = playback.end();
    if (last) yield [last];
  }
  async function* moments(): AsyncIterable<Moment[]> {
    for await (const batch of slots()) yield Array.from(batch, momentOf);
  }
  return { site, reader: file, moments, recording: { header, slots } };
}

/** Whether the devices that greeted the run were those of "beamlock mock". */
async function namesMocks(file: RecordingFile): Promise<boolean> {
  for await (const entries of file.entries()) {
    if (entries.length > 0)
      return entries.some((entry) => 'rx' in entry && entry.rx.includes(' model=mock '));
  }
  return false;
}
