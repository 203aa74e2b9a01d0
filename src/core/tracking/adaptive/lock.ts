/**
 * One station's own hold on one user: how well it hears them, and where. It rests on no other station and
 * on nothing in the site file, so it keeps the beam on the user when the fused track cannot.
 */
import { isSweep } from '../../beams/floor.js';
import type { Listener } from '../../layout.js';
import { clamp } from '../../maths/geometry.js';
import type { Observation } from '../../observations/observation.js';
import type { StationAim } from '../tracker.js';
import type { Sensor } from './model.js';
import { beamStepRad } from './sensors.js';
import { SweepSchedule, type Need } from './sweep-schedule.js';
import type { Bearing } from './track.js';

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

export class Lock {
  /** Whether it heard the user in the last slot. */
  heard = false;
  /** Whether the fused track accounted for the path that it last heard. */
  explained = true;
  floorDbm?: number;
  lobeBeams = 1;
  readonly sweeps = new SweepSchedule();
  private own?: StationAim & { timeS: number };
  /** The level of the path that it follows, and that of the strongest path that it has lately had. */
  private levelDbm = -Infinity;
  private directDbm = -Infinity;
  /** Whether the track accounted for that strongest path. */
  private guided = true;
  /** Whether the path that it follows is known to be no side lobe. */
  private verified = false;
  private timeS = 0;

  constructor(
    readonly station: Listener,
    readonly sensor: Sensor,
  ) {}

  /** Below this, a window's peak is not the path that it was following. */
  get leastDbm(): number {
    return this.levelDbm - FADE_DB;
  }

  /** Whether it has yet to look for the user, and the site does not say exactly where. */
  get needsFirstSweep(): boolean {
    return this.sweeps.isNew && this.station.orientationSigmaRad > 0;
  }

  /** Whether it hears the user at full strength, and not where the track has them. */
  get disputes(): boolean {
    return this.heard && !this.guided;
  }

  isFaded({ energyDbm = Infinity, beamsHeard = 0 }: Observation): boolean {
    return energyDbm < this.leastDbm && !isSweep(this.station, beamsHeard);
  }

  isDimmed({ energyDbm = Infinity }: Observation): boolean {
    return energyDbm < this.directDbm - DIM_DB;
  }

  /** Where it would look by its own angles alone. Undefined once those are too old. */
  bearing(timeS: number): Bearing | undefined {
    if (!this.own) return undefined;
    const { aoaRad, rateRadS } = this.own;
    const ageS = timeS - this.own.timeS;
    if (ageS > MEMORY_S && !this.heard) return undefined;
    const sigmaRad = Math.min(SWING_RAD_S * ageS, 8 * beamStepRad(this.station, aoaRad));
    return { aoaRad: aoaRad + rateRadS * ageS, rateRadS, sigmaRad };
  }

  /** `held` is whether other stations place the user. */
  needForSweep(held: boolean): Need {
    if (!this.heard) return held && this.guided ? 'blocked' : 'urgent';
    if (!this.verified)
      return this.explained && this.station.orientationSigmaRad === 0 ? 'routine' : 'urgent';
    if (this.levelDbm < this.directDbm - DIM_DB && !(held && this.guided)) return 'urgent';
    if (!this.explained) return 'blocked';
    return held ? 'none' : 'routine';
  }

  /** Takes the slot's outcome, and returns where to point. */
  update(timeS: number, fused?: Bearing, observation?: Observation): StationAim | undefined {
    const stepS = timeS - this.timeS;
    this.timeS = timeS;
    this.directDbm -= FORGET_DB_S * stepS;
    if (observation) return this.hear(observation, fused);
    this.heard = false;
    this.levelDbm -= FORGET_DB_S * stepS;
    return this.guided && fused ? fused : (this.bearing(timeS) ?? fused);
  }

  private hear(observation: Observation, fused?: Bearing): StationAim {
    const { timeS, aoaRad = 0, energyDbm, snrDb = 0, beamsHeard = 0, lobeBeams = 1 } = observation;
    const sigmaRad = observation.aoaSigmaRad ?? Infinity;
    const stepS = timeS - (this.own?.timeS ?? -Infinity);
    const gain = 1 - Math.exp(-stepS / SMOOTHING_S);
    this.lobeBeams += gain * (lobeBeams - this.lobeBeams);
    const lobeRad = this.lobeBeams * beamStepRad(this.station, aoaRad);

    // An α-β filter on the rate. A leap in angle or in level is another path, which tells nothing of it.
    const expected = this.bearing(timeS);
    const surpriseRad = expected ? aoaRad - expected.aoaRad : Infinity;
    const samePath =
      expected !== undefined &&
      Math.abs(surpriseRad) < lobeRad + 3 * expected.sigmaRad &&
      Math.abs((energyDbm ?? this.levelDbm) - this.levelDbm) < FADE_DB;
    const rateRadS = samePath && stepS > 0 ? expected.rateRadS + (gain * surpriseRad) / stepS : 0;
    this.own = { timeS, aoaRad, rateRadS };

    const ageS = this.timeS - timeS;
    const apartRad = fused ? fused.aoaRad - fused.rateRadS * ageS - aoaRad : Infinity;
    const wasDirect = this.guided && Math.abs((energyDbm ?? 0) - this.directDbm) < DIM_DB;
    this.explained = Math.abs(apartRad) < Math.max(4 * sigmaRad, lobeRad / 2);
    this.verified =
      isSweep(this.station, beamsHeard) ||
      (this.verified && ((samePath && this.heard) || wasDirect));
    if (!samePath) this.sweeps.startOver();
    this.heard = true;
    if (!this.isDimmed(observation)) this.guided = this.explained;
    if (energyDbm !== undefined) {
      this.floorDbm = energyDbm - snrDb;
      this.levelDbm = samePath ? this.levelDbm + gain * (energyDbm - this.levelDbm) : energyDbm;
      if (!this.isDimmed(observation)) this.directDbm = this.levelDbm;
    }

    // The track may refine the station's own angle, but only by as much as that scatters.
    if (!fused || !this.explained) return { aoaRad: aoaRad + rateRadS * ageS, rateRadS };
    const leewayRad = Math.min(4 * sigmaRad, lobeRad / 2);
    return {
      aoaRad: fused.aoaRad - apartRad + clamp(apartRad, -leewayRad, leewayRad),
      rateRadS: fused.rateRadS,
    };
  }
}
