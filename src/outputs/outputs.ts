/** Everything that is made of the slots of a run or a replay: scores, files, InfluxDB and the summary. */
import { dirname, join, resolve } from 'node:path';
import { Subject } from 'rxjs';
import { Notes } from '../analysis/metrics/notes.js';
import { Scorer, type Slot, type WorldFinder } from '../analysis/metrics/score.js';
import { Tally } from '../analysis/metrics/summary.js';
import { messageOf } from '../core/errors.js';
import { isMetered, isSpatial, type Layout } from '../core/layout.js';
import type { TrackerDefinition } from '../core/tracking/tracker.js';
import { linkFigures } from '../devices/receiver.js';
import type { Notice, SlotResult } from '../loop/result.js';
import type { Site } from '../site/schema.js';
import { describeEnding } from './ending.js';
import {
  angleRows,
  ANGLES_HEADER,
  observationRows,
  observationsHeader,
  trackHeader,
  trackRows,
} from './files/csv.js';
import { FileWriter, type OutputFile } from './files/file-writer.js';
import { createFolder, RUNS_FOLDER, summaryText, writeWhole } from './files/folder.js';
import { RecordingFiles, type RecordingOptions } from './files/recording-files.js';
import { reserveRoom } from './files/reserve.js';
import { runReport } from './html/reports.js';
import { Trail } from './html/trail.js';
import { InfluxSink, type InfluxStatus } from './influx/sink.js';
import type { InfluxTarget } from './influx/target.js';
import { surveyFigures, type Summary } from './summary.js';

export interface OutputOptions {
  readonly run: string;
  readonly source: Summary['source'];
  readonly site: Site;
  readonly layout: Layout;
  readonly tracker: TrackerDefinition;
  readonly findWorld?: WorldFinder;
  /** Without a folder, no files are written. */
  readonly folder?: string;
  readonly influx?: InfluxTarget;
  /** The Unix time of `time_s` 0, given the first slot's time. */
  readonly epochMs: (firstTimeS: number) => number;
}

export class Outputs {
  readonly notices$ = new Subject<Notice>();
  readonly tally: Tally;
  private readonly scorer: Scorer;
  private readonly notes: Notes;
  private readonly trail = new Trail();
  private readonly files: OutputFile[] = [];
  private readonly track?: FileWriter;
  private readonly observations?: FileWriter;
  private readonly angles?: FileWriter;
  private readonly spatial: boolean;
  private recording?: RecordingFiles;
  private freeRoom?: () => void;
  private influx?: InfluxSink;
  private last?: Slot;

  constructor(private readonly options: OutputOptions) {
    this.spatial = isSpatial(options.layout);
    this.tally = new Tally(options.layout);
    this.scorer = new Scorer(options.layout, options.findWorld);
    this.notes = new Notes(options.tracker, options.layout);
    if (options.folder !== undefined) createFolder(options.folder);
    this.track = this.openFile('track.csv', trackHeader(this.spatial));
    this.observations = this.openFile('observations.csv', observationsHeader(this.spatial));
    if (isMetered(options.layout)) this.angles = this.openFile('angles.csv', ANGLES_HEADER);
  }

  get influxStatus(): InfluxStatus | undefined {
    return this.influx?.status();
  }

  /** Of all its files. */
  get bytes(): number {
    return this.files.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  openRecording(options: RecordingOptions): RecordingFiles | undefined {
    const { folder } = this.options;
    if (folder === undefined) return undefined;
    this.recording = new RecordingFiles(folder, options, (message) =>
      this.notices$.next({ trouble: true, message }),
    );
    this.files.push(this.recording);
    this.freeRoom = reserveRoom(folder);
    return this.recording;
  }

  private openFile(name: string, firstLine: string): FileWriter | undefined {
    const { folder } = this.options;
    if (folder === undefined) return undefined;
    const file = new FileWriter(join(folder, name), ({ message }) =>
      this.notices$.next({ trouble: true, message }),
    );
    file.write(firstLine);
    this.files.push(file);
    return file;
  }

  add(result: SlotResult): Slot {
    if (!this.last) this.openInflux(result.timeS);
    const slot = (this.last = this.scorer.score(result));
    this.tally.add(slot);
    this.notes.add(slot);
    this.trail.add(slot);
    this.track?.write(trackRows(slot, this.spatial));
    this.observations?.write(observationRows(slot, this.spatial));
    this.angles?.write(angleRows(slot));
    this.influx?.write(slot);
    return slot;
  }

  /** For a source that can outrun the disk or the database. */
  async ready(): Promise<void> {
    await Promise.all([...this.files.map((file) => file.ready()), this.influx?.ready()]);
  }

  async close(extra: Partial<Summary> = {}): Promise<Summary> {
    await Promise.all([...this.files.map((file) => file.close()), this.influx?.close()]);
    return this.summarise(extra);
  }

  /** For a process that is exiting, and can wait for nothing. */
  closeNow(extra: Partial<Summary>): void {
    for (const file of this.files) file.closeNow();
    this.influx?.closeNow();
    this.summarise(extra);
  }

  private summarise(extra: Partial<Summary>): Summary {
    const { run, source, site, folder } = this.options;
    const figures = this.tally.figures();
    const failed = this.files.filter(({ failure }) => failure);
    const links = this.last?.links?.map((link) => [link.device, linkFigures(link)] as const);
    const survey = this.last?.survey;
    const stations = Object.entries(this.tally.stationFigures()).map(
      ([id, own]) => [id, { ...own, ...surveyFigures(survey?.stations.get(id) ?? {}) }] as const,
    );
    const summary: Summary = {
      version: 1,
      run,
      tracker: this.options.tracker.name,
      source,
      ended: extra.ended,
      seed: source === 'mocks' ? site.mock.seed : undefined,
      ...figures,
      ...extra,
      stations: Object.fromEntries(stations),
      links: links && Object.fromEntries(links),
      recording: this.recording && { parts: this.recording.parts, bytes: this.recording.bytes },
      influx: this.influxStatus,
      failed_files: failed.length ? failed.map(({ path }) => path) : undefined,
      notes: [
        ...(extra.ended
          ? describeEnding(extra.ended, source === 'devices' || source === 'mocks')
          : []),
        ...this.notes.list(figures),
        ...(extra.notes ?? []),
        ...failed.map(({ failure }) => failure?.message ?? ''),
      ],
    };
    if (folder !== undefined) {
      this.save(summary, join(folder, 'report.html'), () =>
        runReport(`Run ${run}`, summary, site, this.trail, this.tally.errorsM),
      );
      this.freeRoom?.();
      this.save(summary, join(folder, 'summary.json'), () => summaryText(summary));
    }
    return summary;
  }

  /** On a full disk the summary must still reach the caller. */
  private save(summary: Summary, path: string, text: () => string): void {
    try {
      writeWhole(path, text());
    } catch (error) {
      summary.notes.push(`${messageOf(error)}.`);
      summary.failed_files = [...(summary.failed_files ?? []), path];
    }
  }

  private openInflux(firstTimeS: number): void {
    const { influx, run, epochMs, folder } = this.options;
    if (!influx) return;
    this.influx = new InfluxSink(
      influx,
      { run, epochMs: epochMs(firstTimeS) },
      join(folder === undefined ? resolve(RUNS_FOLDER) : dirname(resolve(folder)), '.influx-spool'),
    );
    this.influx.notices$.subscribe((notice) => this.notices$.next(notice));
  }
}
