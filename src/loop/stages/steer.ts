import { concatMap, of, type Observable, type OperatorFunction } from 'rxjs';
import type { Direction } from '../../core/beams/direction.js';
import { isSamePointing, pointingTowards } from '../../core/beams/pointing.js';
import type { Scan } from '../../core/beams/scan.js';
import type { Layout, Station, User } from '../../core/layout.js';
import { clamp } from '../../core/maths/geometry.js';
import type { Reading } from '../../core/observations/observation.js';
import { restAt } from '../../core/observations/one-beam/follower.js';
import { directionFor } from '../../core/tracking/aim.js';
import type { Estimate } from '../../core/tracking/tracker.js';
import type { Truth } from '../../devices/truth.js';
import { inTurn, type Steps } from '../in-turn.js';
import { hasPair } from '../late.js';
import type { SlotResult, StationResult, StationState } from '../result.js';
import type { Settled, SlotInput, Stations } from '../stations.js';
import type { FusedSlot } from './fuse.js';
import type { Fused } from './trackers.js';

/** Between two slots, the best beam is worked out this often, and at most so many times. */
const [STEP_S, MAX_STEPS] = [0.025, 10];
const NO_TRUTH = new Map<string, Truth>();

/** Points every station at every user, and emits the slot's result once they have answered. */
export function steer(layout: Layout): OperatorFunction<FusedSlot, SlotResult> {
  return concatMap((slot) => {
    const { stations, truth = NO_TRUTH } = slot.measured.input;
    return stations
      ? inTurn(steering(layout, slot, stations))
      : of(resultOf(layout, slot, { truth }));
  });
}

function* steering(layout: Layout, slot: FusedSlot, stations: Stations): Steps<SlotResult> {
  const { input, soundings, lagS, cut } = slot.measured;
  function everyPair(
    act: (station: Station, fused: Fused, i: number) => Observable<unknown> | undefined,
  ): Observable<unknown>[] {
    const requests: Observable<unknown>[] = [];
    slot.estimates.forEach((fused, i) => {
      for (const station of layout.stations) {
        const request = act(station, fused, i);
        if (request) requests.push(request);
      }
    });
    return requests;
  }

  const requests = everyPair((station, { user, estimate }) => {
    // A beam is aimed at where the user will be halfway through the time that it stands.
    const canMove =
      stations.steerLater &&
      (estimate.velocity ?? estimate.aims) &&
      !slot.followers.has(station.id);
    const periodS = input.periodS ?? 0;
    const steps = canMove ? clamp(Math.round(periodS / STEP_S), 1, MAX_STEPS) : 1;
    const aheadS =
      leadS(station, lagS) + (stations.steeringDelayS?.(station) ?? 0) + periodS / steps / 2;
    const heldRad = input.orders.heldRad.get(station.id);
    const direction =
      heldRad === undefined
        ? directionFor(station, user, estimate, slot.observations, aheadS)
        : { aoaRad: heldRad };
    const follower = slot.followers.get(station.id);
    if (follower) {
      // It stands still where it is held, and without its meter it can only be steered.
      const { timeS } = input;
      const isFixed = direction && (heldRad !== undefined || !stations.online(station));
      if (user.chain === 1)
        stations.tour?.(
          station,
          isFixed
            ? restAt(timeS, direction.aoaRad)
            : follower.tour(timeS, estimate.position && direction?.aoaRad),
        );
      return undefined;
    }
    const pointing = direction && pointingTowards(station, direction);
    for (let step = 1, last = pointing; step < steps && heldRad === undefined; step++) {
      const laterS = (periodS * step) / steps;
      const then = directionFor(station, user, estimate, slot.observations, aheadS + laterS);
      const next = then && pointingTowards(station, then);
      if (next && !isSamePointing(last, next))
        stations.steerLater?.(station, user, next, lagS + laterS);
      last = next;
    }
    return (
      pointing &&
      (stations.aim?.(station, user, pointing) ?? stations.steer(station, user, pointing))
    );
  });
  const spare = (): Observable<unknown>[] =>
    cut || layout.tracking.record_beams === 0
      ? []
      : everyPair((station, { user, estimate }, i) =>
          soundings?.[i]?.recordAround(
            station,
            directionFor(station, user, estimate, slot.observations),
          ),
        );

  return resultOf(layout, slot, yield* stations.settle(requests, spare));
}

/** From the slot's time until its steering takes effect. */
function leadS({ array }: Station, lagS: number): number {
  return lagS + (array?.settleS ?? 0);
}

function resultOf(
  layout: Layout,
  fusedSlot: FusedSlot,
  { truth, timing, links, world }: Settled,
): SlotResult {
  const { measured, observations, followers, estimates, events, survey } = fusedSlot;
  const { slot, timeS, timeText, stations } = measured.input;

  const users = estimates.map(({ user, estimate, serving }, i) => ({
    ue: user.id,
    estimate,
    serving,
    stations: layout.stations.map((station): StationResult => {
      const sounding = measured.soundings?.[i];
      const probe =
        sounding && !hasPair(measured.behind ?? [], station.id, user.id)
          ? sounding.probes.get(station)
          : undefined;
      const heard = sounding
        ? (givenScan(measured.late ?? [], station, user) ?? probe)
        : givenScan(measured.readings, station, user);
      const follower = user.chain === 1 ? followers.get(station.id) : undefined;
      const own = follower?.aimAt(timeS);
      const levels =
        follower &&
        measured.readings.flatMap((each) => (each.station === station.id && each.level) || []);
      const direction: Direction | undefined =
        own ?? directionFor(station, user, estimate, observations);
      return {
        station: station.id,
        state: stateOf(station, estimate, measured.input, follower && own !== undefined),
        pilots: levels?.length ?? heard?.pilots ?? 0,
        levels,
        scan: heard?.scan,
        aoaRad: direction?.aoaRad,
        elevationRad: direction?.elevationRad,
        pointing: stations?.pointing(station, user),
        held: stations?.held(station, user),
        leadS: stations ? leadS(station, measured.lagS) : 0,
      };
    }),
  }));
  return {
    slot,
    timeS,
    timeText,
    observations,
    users,
    events,
    truth,
    timing,
    links,
    world,
    survey,
  };
}

/** A scan that nobody asked for is charged one pilot a beam. */
function givenScan(
  readings: readonly Reading[],
  { id }: Station,
  user: User,
): { scan: Scan; pilots: number } | undefined {
  const scan = readings.find(({ station, ue }) => station === id && ue === user.id)?.scan;
  return scan && { scan, pilots: scan.size };
}

function stateOf(
  station: Station,
  estimate: Estimate,
  { stations, orders }: SlotInput,
  isLocked = estimate.stations.includes(station.id),
): StationState {
  if (stations && !stations.online(station)) return 'offline';
  if (orders.heldRad.has(station.id)) return 'manual';
  if (isLocked) return 'locked';
  return estimate.position && !estimate.anglesRad ? 'guided' : 'searching';
}
