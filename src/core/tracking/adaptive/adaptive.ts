/** The default tracker: decides which stations look where, and where each then points. Its model is in model.ts. */
import type { Region } from '../../beams/direction.js';
import { sounds, type Layout, type User } from '../../layout.js';
import { maxBy } from '../../maths/collections.js';
import type { Hearing, Observation } from '../../observations/observation.js';
import type { Estimate, Search, StationAim, Tracker, TrackerDefinition } from '../tracker.js';
import { stationAimOf, type Bearing } from './bearing.js';
import { Lock } from './lock.js';
import type { Measurement, Sensor } from './model.js';
import { hasFirmAngle, Sensors } from './sensors.js';
import { Survey } from './survey/survey.js';
import type { Need } from './sweep-schedule.js';
import { Track } from './track.js';
import { doubtOf, expectationOf, searchOf } from './window.js';

/** Beyond this doubt, in main lobes, it pays to let one station find the user before the others look. */
const SCOUT_LOBES = 3.25;
/** A range that clock drift may have moved further than this is not used. */
const MAX_DRIFT_SIGMA_M = 0.25;

/** A measurement holds the user for this long. */
const HELD_S = 0.2;

interface Shared {
  readonly sensors: Sensors;
  readonly survey: Survey;
}

class AdaptiveTracker implements Tracker {
  private readonly track: Track;
  private readonly locks: ReadonlyMap<string, Lock>;
  /** The sensors whose measurements have lately gone into the track, and when. */
  private readonly usedS = new Map<Sensor, number>();

  /** For searches that are still going on. */
  private readonly planned = new Map<Lock, { timeS: number; need: Need }>();
  /** Whether any station hears the user elsewhere than the track has them. */
  private disputed = false;

  constructor(
    layout: Layout,
    user: User,
    private readonly shared: Shared,
  ) {
    const { sensors, survey } = shared;
    this.track = new Track(user, sensors, survey, layout.tracking.coast_s);
    this.locks = new Map(
      layout.stations
        .filter(sounds)
        .map((station) => [station.id, new Lock(station, sensors.of(station), layout.tracking)]),
    );
  }

  plan(timeS: number, seen: readonly Observation[], pass: number): Search[] {
    const finds = seen.filter((observation) => this.isFind(observation));
    const waiting = [...this.locks.values()].filter(
      ({ station }) => !finds.some((find) => find.station === station.id),
    );
    const isDue = (lock: Lock): boolean => lock.sweeps.isDue(timeS, this.needOf(lock, timeS));
    const faint = waiting
      .flatMap((lock) =>
        lock.faint && pass === 0
          ? [lock.faint.search(timeS, lock, isDue(lock), this.guideOf(lock, timeS))]
          : [],
      )
      .filter(({ beams }) => beams.length > 0);
    const clear = waiting.filter((lock) => !lock.faint);
    if (clear.length === 0) return faint;

    const given = pass > 0 ? this.track.bearingsGiven(this.measurements(seen), timeS) : undefined;
    const looks = clear.map((lock) => ({
      lock,
      expectations: this.expectations(lock, timeS, given?.(lock.sensors)),
    }));
    const scout = pass === 0 ? this.scout(looks) : undefined;
    return [
      ...faint,
      ...(scout ? [scout] : looks).flatMap((look) => searchFor(look, isDue(look.lock)) ?? []),
    ];
  }

  update(
    timeS: number,
    observations: readonly Observation[],
    hearings: readonly Hearing[] = [],
    unfinished?: ReadonlySet<string>,
  ): Estimate {
    let measurements = this.measurements(observations);
    for (const [id, lock] of this.locks) {
      const own = hearings.filter(({ station }) => station === id);
      lock.reception = own.at(-1)?.reception ?? lock.reception;
      if (!lock.faint || own.length === 0) continue;
      // The raw energies hold all that any angle from them does.
      const faint = lock.faint.update(
        timeS,
        lock,
        own.map(({ scan }) => scan),
        this.guideOf(lock, timeS),
      );
      measurements = [
        ...measurements.filter(({ sensor }) => faint.every((each) => each.sensor !== sensor)),
        ...faint,
      ];
    }
    const { position, velocity, covariance, stations } = this.track.update(timeS, measurements);
    this.shared.survey.work();

    const aims = new Map<string, StationAim>();
    for (const [id, lock] of this.locks) {
      const observation = observations.findLast((each) => each.station === id && this.isFind(each));
      if (observation) this.shared.survey.noteLobe(lock.station, observation);
      const planned = this.planned.get(lock) ?? { timeS, need: this.needOf(lock, timeS) };
      const fused = this.track.bearing(lock.sensors, timeS);
      let aim;
      if (unfinished?.has(id)) {
        this.planned.set(lock, planned);
        aim = lock.aimUnheard(timeS, fused);
      } else {
        this.planned.delete(lock);
        lock.sweeps.update(planned.timeS, planned.need);
        aim = lock.update(timeS, fused, observation);
      }
      if (aim) aims.set(id, stationAimOf(aim));
    }
    this.disputed = [...this.locks.values()].some((lock) => lock.disputes);
    for (const [sensor, usedS] of this.usedS)
      if (!position || timeS - usedS > HELD_S) this.usedS.delete(sensor);
    for (const { sensor, dimmed } of measurements)
      if (!dimmed && stations.includes(sensor.station.id)) this.usedS.set(sensor, timeS);
    if (position) return { position, velocity, covariance, stations, aims };

    // Without a position, each station can still follow its own angle.
    const angles = measurements.filter(({ sensor }) => sensor.kind === 'angle');
    const anglesRad = new Map(angles.map(({ sensor, value }) => [sensor.station.id, value]));
    return { stations: [...anglesRad.keys()], anglesRad, aims };
  }

  private needOf(lock: Lock, timeS: number): Need {
    const need = lock.needForSweep(this.isHeld(lock));
    // Where one station disagrees, it may be the others that are on reflections.
    const inDoubt =
      this.disputed || lock.sensors.some((sensor) => this.shared.survey.isFresh(sensor, timeS));
    return need === 'none' && inDoubt ? 'routine' : need;
  }

  /** Whether the other stations place the user. One angle alone leaves them anywhere along a ray. */
  private isHeld({ station }: Lock): boolean {
    let others = 0;
    for (const sensor of this.usedS.keys())
      if (sensor.station !== station && sensor.kind !== 'elevation' && ++others > 1) return true;
    return false;
  }

  private isFind(observation: Observation): boolean {
    return hasFirmAngle(observation) && this.believes(observation);
  }

  /** On a faint link, ranging is answered whether or not the strongest beam was the user's. */
  private believes(observation: Observation): boolean {
    const lock = this.locks.get(observation.station);
    return !lock?.isFaded(observation) && !(lock?.faint && observation.mayBeNoise);
  }

  private guideOf(lock: Lock, timeS: number): Bearing | undefined {
    return this.track.bearing(lock.sensors, timeS) ?? lock.bearing(timeS);
  }

  private measurements(observations: readonly Observation[]): Measurement[] {
    const measurements: Measurement[] = [];
    for (const observation of observations) {
      const lock = this.locks.get(observation.station);
      for (const measurement of this.shared.sensors.measurements(
        observation,
        lock?.isDimmed(observation) ?? false,
      )) {
        const isSound =
          measurement.sensor.kind === 'range'
            ? (observation.driftSigmaM ?? 0) <= MAX_DRIFT_SIGMA_M
            : this.believes(observation);
        if (isSound) measurements.push(measurement);
      }
    }
    return measurements;
  }

  /** By the track, and also by the station's own angles wherever the track does not account for those. */
  private expectations(lock: Lock, timeS: number, given?: Bearing): Region[] {
    const tracked = this.track.bearing(lock.sensors, timeS);
    const fused =
      given && given[0]!.sigmaRad < (tracked?.[0]!.sigmaRad ?? Infinity) ? given : tracked;
    const own = fused && lock.explained ? undefined : lock.bearing(timeS);
    return [own, fused]
      .map((bearing) => bearing && expectationOf(lock.station, bearing))
      .filter((each) => each !== undefined);
  }

  /** One station that can range looks first, if the others would otherwise need wide windows. */
  private scout(looks: readonly Look[]): Look | undefined {
    const lobesOf = ({ lock, expectations: [first] }: Look): number =>
      first ? doubtOf(lock, first) : Number.MAX_VALUE;
    const wide = looks.filter(
      (look) => lobesOf(look) > SCOUT_LOBES && (look.lock.heard || look.lock.sweeps.isNew),
    );
    if (wide.length === 0 || looks.some(({ lock }) => lock.needsFirstSweep)) return undefined;
    const able = looks.filter(
      ({ lock }) => lock.station.radio && (lock.heard || lock.sweeps.isNew),
    );
    return maxBy(able, (look) => -lobesOf(look));
  }
}

interface Look {
  readonly lock: Lock;
  readonly expectations: readonly Region[];
}

function searchFor({ lock, expectations }: Look, isSweepDue: boolean): Search | undefined {
  if (lock.needsFirstSweep) return searchOf(lock, [], 'sweep');
  if (expectations.length === 0)
    return isSweepDue || lock.sweeps.isNew ? searchOf(lock, [], 'sweep') : undefined;
  // Having just missed the user, it tries nearby first. Otherwise only a sweep can tell more.
  if (isSweepDue) return searchOf(lock, lock.heard ? [] : expectations, 'sweep');
  // After the first miss it is most likely blocked, and only glances until its next sweep.
  return searchOf(lock, expectations, lock.heard || lock.sweeps.isNew ? 'widen' : 'glance');
}

const share = (layout: Layout): Shared => ({
  sensors: new Sensors(layout),
  survey: new Survey(layout),
});

export const adaptive: TrackerDefinition<Shared> = {
  name: 'adaptive',
  revision: 3,
  takesLate: true,
  share,
  create: (layout, user, shared = share(layout)) => new AdaptiveTracker(layout, user, shared),
  survey: ({ survey }) => survey.result,
};
