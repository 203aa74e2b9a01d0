import { isSweep } from '../beams/scan.js';
import { listens, type Layout, type Listener, type Station } from '../layout.js';
import { entryOf } from '../maths/collections.js';
import { wrapAngle } from '../maths/geometry.js';
import { AngleFinder, type Found } from './angles.js';
import type { Hearing, Observation, Reading } from './observation.js';
import { Follower } from './one-beam/follower.js';
import { DriftEstimator, driftSigmaM, twoWayRangeM } from './two-way.js';

/**
 * `paper`: the strongest beam and the plain two-way formula.
 * `refined`: the angle between beams, and the range corrected for clock drift.
 */
export type Measuring = 'paper' | 'refined';

/** A sweep's low peak, with no answer along it, may be noise. Then the user is anywhere. */
const ANYWHERE_RAD = 0.6;

type Range = Pick<Observation, 'rangeM' | 'driftPpm' | 'driftSigmaM'>;

interface Look {
  readonly observation?: Observation;
  readonly learn?: Found['learn'];
}

/** Turns raw readings into calibrated observations. Give it each station's exchanges in time order. */
export class Observer {
  private readonly stations: ReadonlyMap<string, Station>;
  /** By station, for those with a meter. They follow the first user. */
  followers: ReadonlyMap<string, Follower> = new Map();
  private readonly finders = new Map<string, AngleFinder>();
  private readonly drifts = new Map<string, DriftEstimator>();
  /** Kept until `observe` takes them, since an exchange may count towards the drift only once. */
  private previews = new Map<Reading, Look>();

  constructor(
    private readonly layout: Layout,
    private readonly measuring: Measuring = 'refined',
  ) {
    this.stations = new Map(layout.stations.map((station) => [station.id, station]));
    this.forgetSources();
  }

  forgetSources(): void {
    const { stations, tracking } = this.layout;
    this.followers = new Map(
      stations.flatMap((station) =>
        station.array?.metered ? [[station.id, new Follower(station as Listener, tracking)]] : [],
      ),
    );
  }

  /** A reading that holds neither an angle nor a range gives none: noise, for example. */
  observe(readings: readonly Reading[]): { observations: Observation[]; hearings: Hearing[] } {
    const observations: Observation[] = [];
    const hearings: Hearing[] = [];
    for (const reading of readings) {
      const { observation, learn } = this.previews.get(reading) ?? this.look(reading);
      const { station, ue, scan } = reading;
      if (learn && scan) hearings.push({ station, ue, scan, reception: learn() });
      if (observation) observations.push(observation);
    }
    this.previews = new Map();
    return { observations, hearings };
  }

  /** The same, for readings that will come again: those of a slot that is still measuring. */
  preview(readings: readonly Reading[]): Observation[] {
    return readings
      .map((reading) => entryOf(this.previews, reading, () => this.look(reading)).observation)
      .filter((observation) => observation !== undefined);
  }

  private look(reading: Reading): Look {
    const station = this.stations.get(reading.station);
    if (!station) return {};
    if (reading.level) {
      const { ue, timeS, level } = reading;
      const angle = this.followers.get(station.id)?.add(timeS, level);
      return { observation: angle && { station: station.id, ue, ...angle } };
    }
    const { angle, learn } = this.angle(station, reading);
    const range = this.range(station, reading);
    if (!angle && !range) return { learn };
    const observation = {
      station: station.id,
      ue: reading.ue,
      timeS: reading.timeS,
      aoaRad: angle?.aoaRad,
      aoaSigmaRad:
        angle?.mayBeNoise && !range && isSweep(station as Listener, angle.beamsHeard ?? 0)
          ? ANYWHERE_RAD
          : angle?.aoaSigmaRad,
      beam: angle?.beam,
      energyDbm: angle?.energyDbm,
      snrDb: angle?.snrDb,
      beamsHeard: angle?.beamsHeard,
      lobe: angle?.lobe,
      mayBeNoise: angle?.mayBeNoise,
      elevationRad: angle?.elevationRad,
      elevationSigmaRad: angle?.elevationSigmaRad,
      rangeM: range?.rangeM,
      driftPpm: range?.driftPpm,
      driftSigmaM: range?.driftSigmaM,
    };
    return { observation, learn };
  }

  private angle(station: Station, { ue, aoaRad, elevationRad, scan, isWhole }: Reading): Found {
    if (aoaRad !== undefined) {
      const ownRad = station.aoaScale === 1 ? aoaRad : wrapAngle(aoaRad) / station.aoaScale;
      return { angle: { aoaRad: wrapAngle(ownRad - station.aoaOffsetRad), elevationRad } };
    }
    const newFinder = (): AngleFinder =>
      new AngleFinder(station as Listener, this.layout.tracking, this.measuring);
    const found =
      scan && listens(station)
        ? entryOf(this.finders, `${station.id} ${ue}`, newFinder).find(scan, !isWhole)
        : {};
    if (elevationRad === undefined) return found;
    return { ...found, angle: { ...found.angle, elevationRad, elevationSigmaRad: undefined } };
  }

  private range(station: Station, reading: Reading): Range | undefined {
    const { ue, timeS, timestamps, rangeM, counter: radio = station.radio } = reading;
    const calibrated = (rawM: number): number => (rawM - station.rangeOffsetM) / station.rangeScale;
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
