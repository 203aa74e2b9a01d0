import { codebookOf } from '../beams/codebook.js';
import { strongest, type Scan } from '../beams/scan.js';
import { listens, type Layout, type Listener, type Station } from '../layout.js';
import { entryOf } from '../maths/collections.js';
import { wrapAngle } from '../maths/geometry.js';
import type { Observation, Reading } from './observation.js';
import { DriftEstimator, driftSigmaM, twoWayRangeM } from './two-way.js';

/**
 * `paper`: the strongest beam and the plain two-way formula.
 * `refined`: the angle between beams, and the range corrected for clock drift.
 */
export type Measuring = 'paper' | 'refined';

type Angle = Pick<Observation, 'aoaRad' | 'aoaSigmaRad' | 'beam' | 'energyDbm' | 'snrDb'>;
type Range = Pick<Observation, 'rangeM' | 'driftPpm' | 'driftSigmaM'>;

/** Turns raw readings into calibrated observations. Give it each station's exchanges in time order. */
export class Observer {
  private readonly stations: ReadonlyMap<string, Station>;
  private readonly drifts = new Map<string, DriftEstimator>();
  /** Kept until `observe` takes them, since an exchange may count towards the drift only once. */
  private previews = new Map<Reading, Observation | null>();

  constructor(
    private readonly layout: Layout,
    private readonly measuring: Measuring = 'refined',
  ) {
    this.stations = new Map(layout.stations.map((station) => [station.id, station]));
  }

  /** A reading that holds neither an angle nor a range gives none: noise, for example. */
  observe(readings: readonly Reading[]): Observation[] {
    const observations = this.preview(readings);
    this.previews = new Map();
    return observations;
  }

  /** The same, for readings that will come again: those of a slot that is still measuring. */
  preview(readings: readonly Reading[]): Observation[] {
    const observations: Observation[] = [];
    for (const reading of readings) {
      const observation = entryOf(this.previews, reading, () => this.observation(reading) ?? null);
      if (observation) observations.push(observation);
    }
    return observations;
  }

  private observation(reading: Reading): Observation | undefined {
    const station = this.stations.get(reading.station);
    if (!station) return undefined;
    const angle = this.angle(station, reading);
    const range = this.range(station, reading);
    if (!angle && !range) return undefined;
    return {
      station: station.id,
      ue: reading.ue,
      timeS: reading.timeS,
      aoaRad: angle?.aoaRad,
      aoaSigmaRad: angle?.aoaSigmaRad,
      beam: angle?.beam,
      energyDbm: angle?.energyDbm,
      snrDb: angle?.snrDb,
      rangeM: range?.rangeM,
      driftPpm: range?.driftPpm,
      driftSigmaM: range?.driftSigmaM,
    };
  }

  private angle(station: Station, { aoaRad, scan }: Reading): Angle | undefined {
    if (aoaRad !== undefined) return { aoaRad: wrapAngle(aoaRad - station.aoaOffsetRad) };
    return scan && listens(station) ? this.angleFromScan(station, scan) : undefined;
  }

  private angleFromScan(station: Listener, scan: Scan): Angle | undefined {
    const { array } = station;
    const peak = strongest(scan);
    if (!peak) return undefined;
    const { beam, energyDbm } = peak;
    const snrDb = energyDbm - array.noiseFloorDbm;
    if (snrDb < this.layout.tracking.detect_snr_db) return undefined;

    const codebook = codebookOf(station);
    const fit = this.measuring === 'refined' ? codebook.fit(scan, peak) : undefined;
    const aoaRad = fit?.aoaRad ?? codebook.aoaOfBeam(beam);
    return { beam, energyDbm, snrDb, aoaRad, aoaSigmaRad: fit?.sigmaRad };
  }

  private range(station: Station, { ue, timeS, timestamps, rangeM }: Reading): Range | undefined {
    const calibrated = (rawM: number): number => (rawM - station.rangeOffsetM) / station.rangeScale;
    const { radio } = station;
    if (!timestamps || !radio)
      return rangeM === undefined ? undefined : { rangeM: calibrated(rangeM) };
    if (this.measuring === 'paper') return { rangeM: calibrated(twoWayRangeM(radio, timestamps)) };

    const estimator = entryOf(this.drifts, `${station.id} ${ue}`, () => new DriftEstimator(radio));
    estimator.add(timeS, timestamps);
    const { drift } = estimator;
    return {
      rangeM: calibrated(twoWayRangeM(radio, timestamps, drift)),
      driftPpm: drift === undefined ? undefined : drift * 1e6,
      driftSigmaM: estimator.pending ? driftSigmaM(radio, timestamps) : undefined,
    };
  }
}
