/** Compares slots with the truth. The tracker never sees any of this. */
import { listens, type FrontEnd, type Layout, type Station, type User } from '../../core/layout.js';
import { difference, distance, wrapAngle } from '../../core/maths/geometry.js';
import { movedOn, offsetOf, type Coordinates } from '../../core/maths/space.js';
import { inverse, quadratic } from '../../core/maths/symmetric.js';
import type { SlotResult, StationResult, UserResult } from '../../loop/result.js';
import type { World } from '../../sim/world/world.js';
import { alignmentOver, type Alignment, type Span } from './alignment.js';
import { TruePose } from './true-pose.js';
import { trueDirection } from './true-values.js';
import { describedView, worldView, type View } from './view.js';

export interface StationScore {
  /** Whether the angle is within half a beamwidth. No estimate is a failure, and so is being offline. */
  readonly success: boolean;
  /** |angle error| over half the beamwidth. Absent with no estimate; 100 or more is a failure. */
  readonly deafnessPct?: number;
  /** Of the beams really set: the mean since the last slot. */
  readonly pointingLossDb?: number;
}

export interface UserScore {
  /** In three dimensions where both have a z. */
  readonly errorM?: number;
  readonly heightErrorM?: number;
  /** eᵀ P⁻¹ e for x and y, which averages 2 if the covariance is honest. */
  readonly nees?: number;
  /** The stations with an array that truly have the user in front of them. */
  readonly stations: ReadonlyMap<string, StationScore>;
}

/** A slot's result with its scores. */
export interface Slot extends SlotResult {
  /** By user, where there is truth. */
  readonly scores: ReadonlyMap<string, UserScore>;
  /** Since the last slot, for each station that had a user in clear view. */
  readonly alignments: readonly StationAlignment[];
  /** What those were worked out from. */
  readonly alignedFrom: 'world' | 'truth';
}

export interface StationAlignment extends Alignment {
  readonly station: string;
  readonly ue: string;
}

/** The mock world that a slot took place in, if that is known, and how far its clock is ahead of the slots'. */
export type WorldFinder = (result: SlotResult) => { world: World; aheadS: number } | undefined;

type Viewer = (station: Station, timeS: number) => View | undefined;

/** Give it the slots of one run, in order. */
export class Scorer {
  private readonly poses = new Map<string, TruePose>();
  private last?: SlotResult;

  constructor(
    private readonly layout: Layout,
    private readonly findWorld?: WorldFinder,
  ) {
    for (const station of layout.stations.filter(listens))
      this.poses.set(station.id, new TruePose(station));
  }

  score(result: SlotResult): Slot {
    const found = this.findWorld?.(result);
    const span = this.spanBefore(result);
    const scores = new Map<string, UserScore>();
    const alignments: StationAlignment[] = [];
    this.layout.users.forEach((user, i) => {
      const own = result.users[i] as UserResult;
      const viewer: Viewer = found
        ? (station, timeS) => worldView(found.world, station, user, timeS + found.aheadS)
        : this.viewerByTruth(user, result);
      const aligned = span ? this.alignments(span, user, own, viewer) : [];
      alignments.push(...aligned);
      const truth = result.truth.get(user.id);
      if (truth?.position ?? truth?.stations)
        scores.set(
          user.id,
          this.scoreUser(own, truth.position, (station) => viewer(station, result.timeS), aligned),
        );
    });
    this.last = result;

    const {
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
    } = result;
    const alignedFrom = found ? 'world' : 'truth';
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
      scores,
      alignments,
      alignedFrom,
    };
  }

  /** It takes in the slots that were missed, but not a pause. */
  private spanBefore({ slot, timeS, timing }: SlotResult): Span | undefined {
    if (!this.last || slot <= this.last.slot) return undefined;
    const periodS = (timeS - this.last.timeS) / (slot - this.last.slot);
    return { slot, fromS: timeS - periodS * (1 + (timing?.missed ?? 0)), toS: timeS };
  }

  private viewerByTruth(user: User, result: SlotResult): Viewer {
    const truth = result.truth.get(user.id);
    const before = this.last?.truth.get(user.id)?.position;
    const sinceS = result.timeS - (this.last?.timeS ?? 0);
    for (const observation of result.observations) {
      const { ue, station, timeS, beam } = observation;
      if (truth?.position && ue === user.id && timeS === result.timeS && beam)
        this.poses.get(station)?.add(user, truth.position, observation);
    }
    return (station, timeS) => {
      // Between two slots, the user is taken to go straight.
      const then =
        timeS === result.timeS
          ? truth
          : before &&
            truth?.position && {
              position: movedOn(
                truth.position,
                offsetOf(before, truth.position),
                (result.timeS - timeS) / sinceS,
              ),
            };
      const pose = this.poses.get(station.id);
      const direction = then && trueDirection(pose?.station ?? station, user, then);
      return direction && describedView(station, direction, pose?.lobe);
    };
  }

  private alignments(
    span: Span,
    user: User,
    { stations }: UserResult,
    viewer: Viewer,
  ): StationAlignment[] {
    const alignments: StationAlignment[] = [];
    this.layout.stations.forEach((station, i) => {
      const { held, state } = stations[i] as StationResult;
      if (!held || user.chain > (station.array?.chains ?? 0)) return;
      const alignment = alignmentOver(span, state === 'offline' ? [] : held, (timeS) =>
        viewer(station, timeS),
      );
      if (!alignment) return;
      const { clearS, alignedS, lossDb } = alignment;
      alignments.push({ station: station.id, ue: user.id, clearS, alignedS, lossDb });
    });
    return alignments;
  }

  private scoreUser(
    { estimate: { position, covariance }, stations: results }: UserResult,
    truePosition: Coordinates | undefined,
    viewOf: (station: Station) => View | undefined,
    alignments: readonly StationAlignment[],
  ): UserScore {
    const stations = new Map<string, StationScore>();
    this.layout.stations.forEach((station, i) => {
      const view = viewOf(station);
      if (!station.array || !view?.covered) return;
      const { aoaRad, elevationRad = 0, state } = results[i] as StationResult;
      const deafnessPct =
        aoaRad === undefined
          ? undefined
          : 100 *
            Math.max(
              Math.abs(wrapAngle(aoaRad - view.aoaRad)) / (station.array.beamwidthRad / 2),
              Math.abs(elevationRad - (view.elevationRad ?? elevationRad)) /
                (beamHeightRad(station.array) / 2),
            );
      stations.set(station.id, {
        success: state !== 'offline' && deafnessPct !== undefined && deafnessPct < 100,
        deafnessPct,
        pointingLossDb: alignments.find((each) => each.station === station.id)?.lossDb,
      });
    });
    if (!position || !truePosition) return { stations };
    const nees = covariance && quadratic(inverse(covariance), difference(position, truePosition));
    const { z } = offsetOf(position, truePosition);
    const errorM = distance(position, truePosition);
    return {
      stations,
      errorM: z === undefined ? errorM : Math.hypot(errorM, z),
      heightErrorM: z,
      nees,
    };
  }
}

/** A planar lens's beams are as much taller than wide as it has more columns than rows. */
function beamHeightRad({ beamwidthRad, beams, rows }: FrontEnd): number {
  return rows > 1 ? (beamwidthRad * beams) / rows ** 2 : beamwidthRad;
}
