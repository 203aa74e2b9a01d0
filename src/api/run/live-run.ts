/** A live run, from its first greeting to its summary: the loop, the recording and the results. */
import { lastValueFrom, ReplaySubject, Subject, tap, type Observable } from 'rxjs';
import type { InfluxStatus } from '../../outputs/influx/sink.js';
import type { InfluxTarget } from '../../outputs/influx/target.js';
import { validate } from '../../site/input/yaml.js';
import { commandSchema, type Command } from '../../loop/command.js';
import type { TestbedEvent } from '../../loop/result.js';
import type { Slot } from '../../analysis/metrics/score.js';
import type { Figures } from '../../analysis/metrics/summary.js';
import { FORMAT, RECORDING_VERSION } from '../../logs/recording/format.js';
import { Recorder } from '../../logs/recording/recorder.js';
import type { Calibration } from '../../site/calibration.js';
import type { Layout } from '../../site/layout.js';
import type { Site } from '../../site/schema.js';
import type { TrackerDefinition } from '../../core/tracking/tracker.js';
import { Results, type Summary } from '../../outputs/outputs.js';
import { controllerOf, type Wiring } from './transports.js';

const REMEMBERED_EVENTS = 200;
/** Bounds what piles up while no slot runs: during start-up, or a pause. */
const MAX_WAITING_EVENTS = 10_000;

export interface RunSettings {
  readonly run: string;
  readonly tracker: TrackerDefinition;
  readonly calibration?: Calibration;
  readonly influx?: InfluxTarget;
  readonly folder?: string;
  readonly slots?: number;
}

export interface TestbedStatus {
  readonly paused: boolean;
  readonly figures: Figures;
  readonly recording: 'off' | 'on' | 'failed';
  readonly influx?: InfluxStatus;
}

export interface Testbed {
  readonly run: string;
  readonly tracker: string;
  readonly site: Site;
  readonly layout: Layout;
  /** Subscribers run inside the loop, so they must be quick. */
  readonly slots$: Observable<Slot>;
  /** Begins with the last 200 events. */
  readonly events$: Observable<TestbedEvent>;
  /** With `mock` only. */
  readonly mocks?: {
    block(station: string, blocked: boolean): void;
    plug(station: string, plugged: boolean): void;
  };
  /** Settles once the run has ended, the beams are parked and the files are whole. */
  readonly finished: Promise<Summary>;
  status(): TestbedStatus;
  command(command: Command): void;
  stop(): Promise<Summary>;
}

/** Stops the wiring when the run ends, or fails to start. */
export async function startRun(wiring: Wiring, settings: RunSettings): Promise<Testbed> {
  try {
    return await start(wiring, settings);
  } catch (error) {
    wiring.stop();
    throw error;
  }
}

async function start(wiring: Wiring, settings: RunSettings): Promise<Testbed> {
  const { site, lab, clock } = wiring;
  const { run, tracker, calibration, influx, folder } = settings;
  const controller = await controllerOf(wiring, tracker, calibration);
  const { pipeline, slotClock } = controller;
  const park = (): Promise<unknown> => lastValueFrom(controller.close(), { defaultValue: null });

  const events$ = new ReplaySubject<TestbedEvent>(REMEMBERED_EVENTS);
  // Each slot carries all events since the last, as it does in replay.
  const recent: TestbedEvent[] = [];
  controller.events$.subscribe((event) => {
    events$.next(event);
    if (recent.length < MAX_WAITING_EVENTS) recent.push(event);
  });
  const recorder = new Recorder();
  controller.record$.subscribe((entry) => recorder.add(entry));

  const startedMs = Math.round(Date.now() - 1000 * clock.nowS());
  const epochMs = (): number => Math.round(startedMs + 1000 * (slotClock.originS ?? 0));
  const source = lab ? 'mocks' : 'devices';
  let results: Results;
  try {
    await lastValueFrom(controller.connect());
    results = new Results(pipeline, { run, source, site, folder, influx, epochMs });
  } catch (error) {
    await park();
    throw error;
  }
  results.notices$.subscribe((notice) =>
    events$.next({ timeS: slotClock.timeS, kind: 'output', ...notice }),
  );
  const recording = results.openFile('recording.jsonl');
  recorder.begin(
    {
      format: FORMAT,
      version: RECORDING_VERSION,
      run,
      started_at: new Date(startedMs).toISOString(),
      mock: lab !== undefined,
      site,
      calibration,
    },
    recording,
  );

  const slots$ = new Subject<Slot>();
  async function track(): Promise<Summary> {
    const loop$ = controller
      .run(settings.slots)
      .pipe(tap((report) => slots$.next(results.add({ ...report, events: recent.splice(0) }))));
    const [outcome] = await Promise.allSettled([lastValueFrom(loop$, { defaultValue: null })]);
    await park();
    wiring.stop();
    const summary = await results.close();
    slots$.complete();
    events$.complete();
    if (outcome.status === 'rejected') throw outcome.reason;
    return summary;
  }
  const finished = track();

  return {
    run,
    tracker: tracker.name,
    site,
    layout: pipeline.layout,
    slots$: slots$.asObservable(),
    events$: events$.asObservable(),
    mocks: lab && {
      block: (station, blocked) => lab.block(station, blocked),
      plug: (station, plugged) => lab.plug(station, plugged),
    },
    finished,
    status: () => ({
      paused: pipeline.paused,
      figures: results.tally.figures(),
      recording: !recording ? 'off' : recording.failure ? 'failed' : 'on',
      influx: results.influxStatus,
    }),
    command: (command) =>
      controller.command(validate(command, commandSchema, 'BAD_ARGUMENT', () => 'command')),
    stop() {
      controller.stop();
      return finished;
    },
  };
}
