/** A live run, put together: devices or mocks, the loop, the recording and the results. */
import { lastValueFrom, map, ReplaySubject, Subject, tap, type Observable } from 'rxjs';
import { Port } from '../drivers/port.js';
import { BeamlockError } from '../errors.js';
import type { InfluxStatus } from '../influx/sink.js';
import { parseInfluxUrl } from '../influx/target.js';
import { validate } from '../input/yaml.js';
import { commandSchema, type Command } from '../loop/command.js';
import { Controller } from '../loop/controller.js';
import { Pipeline } from '../loop/pipeline.js';
import type { TestbedEvent } from '../loop/report.js';
import { SlotClock } from '../loop/slot-clock.js';
import type { Slot } from '../metrics/score.js';
import type { Figures } from '../metrics/summary.js';
import { newRunId, requireFreeFolder } from '../outputs/folder.js';
import { FORMAT, RECORDING_VERSION, type Header } from '../recording/format.js';
import { loadCalibration } from '../site/calibration.js';
import { layoutOf, type Layout } from '../site/layout.js';
import { loadSite } from '../site/load.js';
import type { Site, SiteInput } from '../site/schema.js';
import { RealClock } from '../time/clock.js';
import type { TrackerDefinition } from '../tracking/tracker.js';
import { loadDrivers, loadTracker } from './plugins.js';
import { Results, type Summary } from './results.js';
import { wireDevices, wireMocks, type Wiring } from './wiring.js';

const REMEMBERED_EVENTS = 200;
/** Bounds what piles up while no slot runs: during start-up, or a pause. */
const MAX_WAITING_RECORDS = 10_000;

export interface TestbedOptions {
  /** Mock devices in place of the site's ports. */
  readonly mock?: boolean;
  /** A built-in tracker's name, a module's path, or a definition. Default: the site's. */
  readonly tracker?: string | TrackerDefinition;
  readonly rateHz?: number;
  /** Ends the run after this many. */
  readonly slots?: number;
  /** Of the mock world. */
  readonly seed?: number;
  /** The path of a calibration file. */
  readonly calibration?: string;
  /** `http://host:port/database` */
  readonly influx?: string;
  /** A new folder for the recording and the results. Without it, no files are written. */
  readonly out?: string;
  /** The name in the summary and in InfluxDB. Default: the time. */
  readonly run?: string;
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

/** Connects to the devices and starts tracking. The first slot comes after the promise resolves. */
export async function openTestbed(
  source: string | SiteInput,
  options: TestbedOptions = {},
): Promise<Testbed> {
  const given = loadSite(source);
  const tracker = await loadTracker(options.tracker ?? given.tracker);
  const site = loadSite({
    ...given,
    tracker:
      typeof options.tracker === 'object' ? tracker.name : (options.tracker ?? given.tracker),
    rate_hz: options.rateHz ?? given.rate_hz,
    mock: { ...given.mock, seed: options.seed ?? given.mock.seed },
  });
  if (!site.stations.some(({ array, radio }) => array ?? radio)) {
    throw new BeamlockError(
      'BAD_SITE',
      'no station has an array or a radio, so there is nothing to run; add "radio: {}" or "array: {}"',
    );
  }
  if (options.out !== undefined) requireFreeFolder(options.out);

  const clock = new RealClock();
  const wiring = options.mock ? await wireMocks(site, clock) : wireDevices(site);
  try {
    return await start(wiring, tracker, clock, options);
  } catch (error) {
    wiring.stop();
    throw error;
  }
}

async function start(
  wiring: Wiring,
  tracker: TrackerDefinition,
  clock: RealClock,
  options: TestbedOptions,
): Promise<Testbed> {
  const { site, lab } = wiring;
  const { run = newRunId(), out: folder } = options;
  const calibration =
    options.calibration === undefined ? undefined : loadCalibration(options.calibration, site);
  const influx = options.influx === undefined ? undefined : parseInfluxUrl(options.influx);
  const ports = (await loadDrivers(site)).map(
    ({ device, driver }) => new Port(device, driver, wiring.transport(device, driver), clock),
  );
  const pipeline = new Pipeline(layoutOf(site, calibration), tracker);
  const slotClock = new SlotClock(clock, site.rate_hz);
  const controller = new Controller(pipeline, ports, slotClock);
  const park = (): Promise<unknown> => lastValueFrom(controller.close(), { defaultValue: null });

  const events$ = new ReplaySubject<TestbedEvent>(REMEMBERED_EVENTS);
  controller.events$.subscribe(events$);
  // Each slot carries all events since the last, as it does in replay.
  const recent: TestbedEvent[] = [];
  controller.events$.subscribe(
    (event) => recent.length < MAX_WAITING_RECORDS && recent.push(event),
  );
  const startedMs = Math.round(Date.now() - 1000 * clock.nowS());
  // The folder is made only once the devices have answered, so a failed start leaves nothing behind.
  const early: unknown[] = [];
  const greetings = controller.record$.subscribe(
    (entry) => early.length < MAX_WAITING_RECORDS && early.push(entry),
  );
  let results: Results;
  try {
    await lastValueFrom(controller.connect());
    const epochMs = (): number => Math.round(startedMs + 1000 * (slotClock.originS ?? 0));
    results = new Results(pipeline, {
      run,
      source: lab ? 'mocks' : 'devices',
      site,
      folder,
      influx,
      epochMs,
    });
  } catch (error) {
    await park();
    throw error;
  }
  results.notices$.subscribe((notice) =>
    events$.next({ timeS: slotClock.timeS, kind: 'output', ...notice }),
  );

  const started_at = new Date(startedMs).toISOString();
  const header: Header = {
    format: FORMAT,
    version: RECORDING_VERSION,
    run,
    started_at,
    mock: lab !== undefined,
    site,
    calibration,
  };
  const jsonLine = (record: unknown): string => `${JSON.stringify(record)}\n`;
  const recording = results.openFile(
    'recording.jsonl',
    [header, ...early.splice(0)].map(jsonLine).join(''),
  );
  greetings.unsubscribe();
  if (recording) controller.record$.subscribe((entry) => recording.write(jsonLine(entry)));

  const slots$ = new Subject<Slot>();
  async function track(): Promise<Summary> {
    const loop$ = controller.run(options.slots).pipe(
      map((report) => results.add({ ...report, events: recent.splice(0) })),
      tap((slot) => slots$.next(slot)),
    );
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
