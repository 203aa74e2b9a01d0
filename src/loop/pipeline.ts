/** Everything that lasts from slot to slot: the observer, each user's tracker, and the commands in force. */
import { advance, aoaOf, radians } from '../core/maths/geometry.js';
import { pointingTowards, type Pointing } from '../core/beams/pointing.js';
import type { Observation, Reading } from '../core/observations/observation.js';
import { Observer } from '../core/observations/observer.js';
import type { Layout, Station, User } from '../site/layout.js';
import { ServingStation } from '../core/tracking/serving.js';
import type { Estimate, Search, Tracker, TrackerDefinition } from '../core/tracking/tracker.js';
import { describeCommand, type Command } from './command.js';
import type { StationState, TestbedEvent } from './result.js';
import { vetEstimate } from '../core/tracking/vet-estimate.js';

interface Follower {
  tracker: Tracker;
  readonly servingStation: ServingStation;
  located: boolean;
  /** The last serving station that there was. */
  served?: string;
}

export interface Fused {
  readonly estimate: Estimate;
  readonly serving?: string;
}

export class Pipeline {
  readonly stations: ReadonlyMap<string, Station>;
  paused = false;
  private readonly observer: Observer;
  private readonly followers: Map<User, Follower>;
  private readonly heldRad = new Map<string, number>();
  private events: TestbedEvent[] = [];
  private warned = false;

  constructor(
    readonly layout: Layout,
    readonly definition: TrackerDefinition,
  ) {
    this.stations = new Map(layout.stations.map((station) => [station.id, station]));
    this.observer = new Observer(layout, definition.measuring ?? 'refined');
    this.followers = new Map(
      layout.users.map((user) => [
        user,
        {
          tracker: definition.create(layout, user),
          servingStation: new ServingStation(layout.tracking),
          located: false,
        },
      ]),
    );
  }

  observe(reading: Reading): Observation | undefined {
    const station = this.stations.get(reading.station);
    return station && this.observer.observe(station, reading);
  }

  plan(user: User, timeS: number, seen: readonly Observation[], pass: number): readonly Search[] {
    return this.followerOf(user).tracker.plan(timeS, this.plausible(seen), pass);
  }

  /** Phases 3 and 4: localization and fusion. */
  fuse(user: User, timeS: number, observations: readonly Observation[]): Fused {
    const follower = this.followerOf(user);
    const given = follower.tracker.update(timeS, this.plausible(observations));
    const { estimate, warning } = vetEstimate(given, this.definition.name, timeS);
    if (warning && !this.warned) {
      this.events.push({ timeS, kind: 'warning', trouble: true, message: warning });
      this.warned = true;
    }
    const { position } = estimate;
    const serving = follower.servingStation.update(timeS, observations);

    const ue = user.id;
    if (follower.located !== (position !== undefined)) {
      follower.located = !follower.located;
      const kind = follower.located ? 'acquired' : 'lost';
      this.events.push({ timeS, kind, trouble: kind === 'lost', ue, message: `${ue} ${kind}` });
    }
    if (serving && follower.served && serving !== follower.served) {
      const message = `${ue} handed over from ${follower.served} to ${serving}`;
      this.events.push({ timeS, kind: 'handover', trouble: false, ue, station: serving, message });
    }
    follower.served = serving ?? follower.served;
    return { estimate, serving };
  }

  /** Where a station should point, `leadS` after the estimate's time. */
  aim(station: Station, estimate: Estimate, leadS: number): Pointing | undefined {
    const aoaRad = this.heldRad.get(station.id) ?? aoaFor(station, estimate, leadS);
    return aoaRad === undefined ? undefined : pointingTowards(station, aoaRad);
  }

  isHeld(station: Station): boolean {
    return this.heldRad.has(station.id);
  }

  stateOf(station: Station, estimate: Estimate): StationState {
    if (this.isHeld(station)) return 'manual';
    if (estimate.stations.includes(station.id)) return 'locked';
    return estimate.position && !estimate.anglesRad ? 'guided' : 'searching';
  }

  apply(command: Command, timeS: number): TestbedEvent {
    if (command.kind === 'pause' || command.kind === 'resume')
      this.paused = command.kind === 'pause';
    if (command.kind === 'steer') this.heldRad.set(command.station, radians(command.aoa_deg));
    if (command.kind === 'release') this.heldRad.delete(command.station);
    if (command.kind === 'reacquire') {
      for (const [user, follower] of this.followers)
        follower.tracker = this.definition.create(this.layout, user);
    }
    const kind = command.kind === 'mark' ? 'mark' : 'command';
    return { timeS, kind, trouble: false, message: describeCommand(command) };
  }

  /** The tracking events since the last call. */
  takeEvents(): TestbedEvent[] {
    const { events } = this;
    this.events = [];
    return events;
  }

  private plausible(observations: readonly Observation[]): Observation[] {
    return observations.map((observation) =>
      hasImplausibleRange(observation, this.layout)
        ? { ...observation, rangeM: undefined }
        : observation,
    );
  }

  private followerOf(user: User): Follower {
    return this.followers.get(user) as Follower;
  }
}

/** Radios can steadily report −4500 m. Such a range is left out, not clamped. */
export function hasImplausibleRange({ rangeM = 0 }: Observation, layout: Layout): boolean {
  return rangeM < 0 || rangeM > layout.tracking.max_range_m;
}

export function aoaFor(station: Station, estimate: Estimate, leadS = 0): number | undefined {
  const { anglesRad, position, velocity } = estimate;
  if (anglesRad) return anglesRad.get(station.id);
  return position && aoaOf(station, velocity ? advance(position, velocity, leadS) : position);
}
