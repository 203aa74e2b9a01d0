/** From a site and options to a running testbed. */
import { BeamlockError } from '../core/errors.js';
import { parseInfluxUrl } from '../outputs/influx/target.js';
import { newRunId, requireFreeFolder } from '../outputs/files/folder.js';
import { loadCalibration } from '../site/calibration.js';
import { loadSite } from '../site/load.js';
import type { SiteInput } from '../site/schema.js';
import type { TrackerDefinition } from '../core/tracking/tracker.js';
import { startRun, type Testbed } from './run/live-run.js';
import { loadTracker } from './plugins.js';
import { isFast, warmUp } from './run/warm-up.js';
import { wireDevices, wireMocks } from './run/transports.js';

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
  const { run = newRunId(), out: folder, slots } = options;
  if (folder !== undefined) requireFreeFolder(folder);
  const calibration =
    options.calibration === undefined ? undefined : loadCalibration(options.calibration, site);
  const influx = options.influx === undefined ? undefined : parseInfluxUrl(options.influx);

  if (isFast(site)) await warmUp(tracker);
  const wiring = options.mock ? await wireMocks(site) : wireDevices(site);
  return startRun(wiring, { run, tracker, calibration, influx, folder, slots });
}
