/**
 * One station's own hold on one user: how well it hears them, and where. It rests on no other station and
 * on nothing in the site file, so it keeps the beam on the user when the fused track cannot.
 */
import { codebookOf } from '../../beams/codebook.js';
import { spanRad, type Sines } from '../../beams/direction.js';
import { Reception } from '../../beams/reception.js';
import { isSweep } from '../../beams/scan.js';
import { isPlanar, type Listener, type TrackingSettings } from '../../layout.js';
import { clamp } from '../../maths/geometry.js';
import { fromDb, toDb } from '../../maths/propagation.js';
import type { Observation } from '../../observations/observation.js';
import { AXES, type Bearing } from './bearing.js';
import { FaintLock } from './faint/faint-lock.js';
import type { Sensor } from './model.js';
import { SweepSchedule, type Need } from './sweep-schedule.js';

/** Moving between two beams costs 4 dB. A peak this far down is a side lobe, a weak echo, or has passed through a body. */
const FADE_DB = 10;
/** One this far down may be a reflection. */
const DIM_DB = 6;
/** How fast the level that is expected of a lost path sinks. */
const FORGET_DB_S = 0.5;
const SMOOTHING_S = 0.15;
/** A user's change of speed across the beam: 1.5 m/s at 3 m. */
const SWING_RAD_S = 0.5;
/** Its own angle is of use for this long. */
const MEMORY_S = 1;
const SLOW_S = 30;

/** Its link is faint from this far above the level that is certain to be no noise, until it is that far above. */
const [FAINT_DB, CLEAR_DB] = [1, 5];

export class Lock {
  /** Whether it heard the user in the last slot. */
  heard = false;
  /** Whether the fused track accounted for the path that it last heard. */
  explained = true;
  reception: Reception;
  lobe: Sines;
  /** It takes over while single scans cannot be relied on. */
  faint?: FaintLock;
  readonly sweeps = new SweepSchedule();
  /** Its angle, and its elevation if it senses one. */
  readonly sensors: readonly Sensor[];
  private own?: { readonly timeS: number; readonly bearing: Bearing };
  /** The level of the path that it follows, and that of the strongest path that it has lately had. */
  private levelDbm = -Infinity;
  private directDbm = -Infinity;
  /** Whether the track accounted for that strongest path. */
  private guided = true;
  /** Whether the path that it follows is known to be no side lobe. */
  private verified = false;
  private timeS = 0;
  private unfinishedS = -Infinity;

  constructor(
    readonly station: Listener,
    { angle, elevation }: Record<Sensor['kind'], Sensor>,
    settings: TrackingSettings,
  ) {
    this.sensors = isPlanar(station.array) ? [angle, elevation] : [angle];
    this.reception = new Reception(station, settings);
    this.lobe = codebookOf(station).lobe;
  }

  /** Whether it has yet to look for the user, and the site does not say exactly where. */
  get needsFirstSweep(): boolean {
    return this.sweeps.isNew && this.station.orientationSigmaRad > 0;
  }

  /** Whether its searches have lately outlasted their slots, so that a round trip costs more than pilots do. */
  get isSlow(): boolean {
    return this.timeS - this.unfinishedS < SLOW_S;
  }

  /** Whether it hears the user at full strength, and not where the track has them. */
  get disputes(): boolean {
    return this.heard && !this.guided;
  }

  /** Whether a window's peak is too weak to be the path that it was following. */
  isFaded(peak: Strength): boolean {
    return (
      signalDbm(peak) < this.levelDbm - FADE_DB && !isSweep(this.station, peak.beamsHeard ?? 0)
    );
  }

  isDimmed(peak: Strength): boolean {
    return signalDbm(peak) < this.directDbm - DIM_DB;
  }

  /** Where it would look by its own angles alone. Undefined once those are too old. */
  bearing(timeS: number): Bearing | undefined {
    if (!this.own) return undefined;
    const ageS = timeS - this.own.timeS;
    if (ageS > MEMORY_S && !this.heard) return undefined;
    const { lobe } = codebookOf(this.station);
    const mostLobes = this.sensors.length > 1 ? 1.5 : 8;
    return this.own.bearing.map(({ angleRad, rateRadS }, i) => ({
      angleRad: angleRad + rateRadS * ageS,
      rateRadS,
      sigmaRad: Math.min(SWING_RAD_S * ageS, mostLobes * spanRad(lobe[AXES[i]!], angleRad)),
    }));
  }

  /** `held` is whether other stations place the user. */
  needForSweep(held: boolean): Need {
    if (this.faint?.holds) return 'faint';
    if (!this.heard) return held && this.guided ? 'blocked' : 'urgent';
    if (!this.verified)
      return this.explained && this.station.orientationSigmaRad === 0 ? 'routine' : 'urgent';
    if (this.levelDbm < this.directDbm - DIM_DB && !(held && this.guided)) return 'urgent';
    if (!this.explained) return 'blocked';
    return held ? 'none' : 'routine';
  }

  /** Takes the slot's outcome, and returns where to point. */
  update(timeS: number, fused?: Bearing, observation?: Observation): Bearing | undefined {
    const stepS = timeS - this.timeS;
    this.timeS = timeS;
    this.directDbm -= FORGET_DB_S * stepS;
    const aim = observation ? this.hear(observation, fused) : this.miss(stepS, fused);
    const faintAim = this.faint?.aim(timeS, fused);

    const { hearsFaintly, certainDbm } = this.reception;
    const isFaint =
      hearsFaintly && this.directDbm < certainDbm + (this.faint ? CLEAR_DB : FAINT_DB);
    this.faint = isFaint ? (this.faint ?? new FaintLock(this.station, this.sensors)) : undefined;
    return faintAim ?? aim;
  }

  /** Where to point while its search is still going on. */
  aimUnheard(timeS: number, fused?: Bearing): Bearing | undefined {
    this.unfinishedS = timeS;
    const isGuided = this.heard ? this.explained : this.guided;
    return (
      this.faint?.aim(timeS, fused) ?? (isGuided && fused ? fused : (this.bearing(timeS) ?? fused))
    );
  }

  private miss(stepS: number, fused?: Bearing): Bearing | undefined {
    this.heard = false;
    this.levelDbm -= FORGET_DB_S * stepS;
    return this.guided && fused ? fused : (this.bearing(this.timeS) ?? fused);
  }

  private hear(observation: Observation, fused?: Bearing): Bearing {
    const { timeS, beamsHeard = 0, lobe = this.lobe } = observation;
    const stepS = timeS - (this.own?.timeS ?? -Infinity);
    const ageS = this.timeS - timeS;
    const gain = 1 - Math.exp(-stepS / SMOOTHING_S);
    const smoothed = (old: number, value: number): number => old + gain * (value - old);
    this.lobe = {
      across: smoothed(this.lobe.across, lobe.across),
      up: smoothed(this.lobe.up, lobe.up),
    };

    const expected = this.bearing(timeS);
    const axes = this.sensors.map((_, i) => {
      const angleRad = (i ? observation.elevationRad : observation.aoaRad) ?? 0;
      const sigmaRad = (i ? observation.elevationSigmaRad : observation.aoaSigmaRad) ?? Infinity;
      const [own, tracked] = [expected?.[i], fused?.[i]];
      return {
        angleRad,
        sigmaRad,
        lobeRad: spanRad(this.lobe[AXES[i]!], angleRad),
        surpriseRad: own ? angleRad - own.angleRad : Infinity,
        apartRad: tracked ? tracked.angleRad - tracked.rateRadS * ageS - angleRad : Infinity,
      };
    });

    // An α-β filter on the rate. A leap in angle or in level is another path, which tells nothing of it.
    const levelDbm = observation.energyDbm === undefined ? undefined : signalDbm(observation);
    const samePath =
      expected !== undefined &&
      axes.every(
        ({ surpriseRad, lobeRad }, i) =>
          Math.abs(surpriseRad) < lobeRad + 3 * expected[i]!.sigmaRad,
      ) &&
      (levelDbm === undefined || Math.abs(levelDbm - this.levelDbm) < FADE_DB);
    const bearing = axes.map(({ angleRad, sigmaRad, surpriseRad }, i) => ({
      angleRad,
      sigmaRad,
      rateRadS: samePath && stepS > 0 ? expected[i]!.rateRadS + (gain * surpriseRad) / stepS : 0,
    }));
    this.own = { timeS, bearing };

    const wasDirect = this.guided && Math.abs((levelDbm ?? 0) - this.directDbm) < DIM_DB;
    this.explained = axes.every(
      ({ apartRad, sigmaRad, lobeRad }) => Math.abs(apartRad) < Math.max(4 * sigmaRad, lobeRad / 2),
    );
    this.verified =
      isSweep(this.station, beamsHeard) ||
      (this.verified && ((samePath && this.heard) || wasDirect));
    if (!samePath) this.sweeps.startOver();
    this.heard = true;
    if (!this.isDimmed(observation)) this.guided = this.explained;
    if (levelDbm !== undefined) {
      this.levelDbm = samePath ? smoothed(this.levelDbm, levelDbm) : levelDbm;
      if (!this.isDimmed(observation)) this.directDbm = this.levelDbm;
    }

    // The track may refine the station's own angle, but only by as much as that scatters.
    if (!fused || !this.explained) return this.bearing(this.timeS)!;
    return axes.map(({ apartRad, sigmaRad, lobeRad }, i) => {
      const leewayRad = Math.min(4 * sigmaRad, lobeRad / 2);
      return {
        ...fused[i]!,
        angleRad: fused[i]!.angleRad - apartRad + clamp(apartRad, -leewayRad, leewayRad),
      };
    });
  }
}

type Strength = Pick<Observation, 'energyDbm' | 'snrDb' | 'beamsHeard'>;

/** A peak's energy less the floor, which is most of it where a receiver averages. */
function signalDbm({ energyDbm = Infinity, snrDb = Infinity }: Strength): number {
  return snrDb > 0 ? energyDbm + toDb(1 - fromDb(-snrDb)) : energyDbm;
}
