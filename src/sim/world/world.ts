/** The one seeded world that all mock devices measure. */
import type { Pointing } from '../../core/beams/pointing.js';
import { BeamlockError } from '../../core/errors.js';
import {
  heightGapM,
  type Counter,
  type Listener,
  type Station,
  type User,
} from '../../core/layout.js';
import { entryOf } from '../../core/maths/collections.js';
import {
  advance,
  aoaOf,
  difference,
  distance,
  radians,
  segmentsCross,
  slantRange,
  wrapAngle,
  type Vec2,
} from '../../core/maths/geometry.js';
import {
  ABSORPTION_BAND_HZ,
  absorptionDbPerKm,
  LIGHT_M_S,
  pathLossDb,
} from '../../core/maths/propagation.js';
import { Random } from '../../core/maths/random.js';
import type { Timestamps } from '../../core/observations/observation.js';
import type { Site } from '../../site/schema.js';
import { isActive } from '../schedule.js';
import { beamEnergiesDbm, steeredSnrDb, type Ray } from './channel.js';
import { stamp, type Crystal } from './crystal.js';
import { vector, type Motion } from './motion.js';
import type { Scenario } from './scenario.js';

const VELOCITY_STEP_S = 1e-4;
/** Keeps the path loss finite for a user who walks through a station. */
const NEAREST_M = 0.1;

/** What belongs to one station and one user. Each noise has its own stream. */
interface Pair {
  readonly energyNoise: Random;
  readonly rangeNoise: Random;
  readonly reflectionsRad: readonly number[];
  pointing?: Pointing;
}

export class World {
  /** Stations blocked by hand, besides the site's script. */
  readonly blocked = new Set<string>();
  readonly site: Site;
  private readonly motions: Map<string, Motion>;
  private readonly pairs = new Map<string, Map<string, Pair>>();
  private readonly crystals = new Map<string, Crystal>();
  private readonly absorptionDbKm: number;
  private readonly walls: [Vec2, Vec2][];

  constructor(
    scenario: Scenario,
    readonly seed: string,
  ) {
    this.site = scenario.site;
    this.motions = scenario.motions(seed);
    this.absorptionDbKm = absorptionOf(this.site.air);
    this.walls = this.site.mock.obstacles_m.flatMap((corners) =>
      corners
        .slice(1)
        .map((corner, i): [Vec2, Vec2] => [vector(corners[i] ?? corner), vector(corner)]),
    );
  }

  position(user: User, timeS: number): Vec2 {
    return (this.motions.get(user.id) as Motion)(timeS);
  }

  truth(user: User, timeS: number): { position: Vec2; velocity: Vec2 } {
    const position = this.position(user, timeS);
    const step = difference(this.position(user, timeS + VELOCITY_STEP_S), position);
    return { position, velocity: advance({ x: 0, y: 0 }, step, 1 / VELOCITY_STEP_S) };
  }

  /** Undefined parks the user's chain. */
  steer(station: Station, user: User, pointing: Pointing | undefined): void {
    this.pairOf(station, user).pointing = pointing;
  }

  pointing(station: Station, user: User): Pointing | undefined {
    return this.pairOf(station, user).pointing;
  }

  /** A user whom the world does not have gives noise alone. */
  energiesDbm(
    station: Listener,
    user: User | undefined,
    beams: readonly number[],
    timeS: number,
  ): number[] {
    if (!user) return beamEnergiesDbm(station.array, [], beams, new Random(this.seed, timeS));
    const { energyNoise, reflectionsRad } = this.pairOf(station, user);
    const direct = this.directRay(station, user, timeS);
    const powerDbm = direct.powerDbm - this.site.mock.reflection_loss_db;
    const rays = [direct, ...reflectionsRad.map((aoaRad) => ({ aoaRad, powerDbm }))];
    return beamEnergiesDbm(station.array, rays, beams, energyNoise);
  }

  /** A noisy range from a radio with an antenna of its own, unless the user is hidden. */
  rangeM(station: Station, user: User, timeS: number): number | undefined {
    if (this.isHidden(station, user, timeS)) return undefined;
    return (
      this.biasedRangeM(station, user, timeS) +
      this.site.mock.range_noise_m * this.pairOf(station, user).rangeNoise.normal()
    );
  }

  /** Whether the user hears a station's ranging message, which goes through its beam if it has one. */
  answers(station: Station, user: User, timeS: number): boolean {
    if (!station.array) return !this.isHidden(station, user, timeS);
    const pointing = this.pointing(station, user);
    if (!pointing) return false;
    return (
      steeredSnrDb(station.array, this.directRay(station, user, timeS), pointing.angleRad) >=
      this.site.mock.ranging_snr_db
    );
  }

  exchange(station: Station, user: User, counter: Counter, timeS: number): Timestamps {
    const { range_noise_m, reply_delay_s, errors } = this.site.mock;
    const { rangeNoise } = this.pairOf(station, user);
    const rangeM = this.biasedRangeM(station, user, timeS);
    // The range is the mean of two legs, so each leg has √2 times its noise.
    const legS = (): number =>
      (rangeM + Math.SQRT2 * range_noise_m * rangeNoise.normal()) / LIGHT_M_S;
    const stationCrystal = this.crystalOf(`station ${station.id}`, errors[station.id]?.drift_ppm);
    const exchange = { timeS, outboundS: legS(), replyS: reply_delay_s, inboundS: legS() };
    return stamp(counter, stationCrystal, this.crystalOf(`user ${user.id}`), exchange);
  }

  private trueRangeM(station: Station, user: User, timeS: number): number {
    return slantRange(
      distance(station.position, this.position(user, timeS)),
      heightGapM(station, user),
    );
  }

  private biasedRangeM(station: Station, user: User, timeS: number): number {
    const { range_scale = 1, range_offset_m = 0 } = this.site.mock.errors[station.id] ?? {};
    return range_scale * this.trueRangeM(station, user, timeS) + range_offset_m;
  }

  directRay(station: Station, user: User, timeS: number): Ray {
    const { mock, air } = this.site;
    const turnedRad = radians(mock.errors[station.id]?.orientation_error_deg ?? 0);
    const rangeM = Math.max(NEAREST_M, this.trueRangeM(station, user, timeS));
    const lossDb =
      pathLossDb(air.frequency_hz, rangeM, this.absorptionDbKm) +
      (this.isHidden(station, user, timeS) ? mock.blockage_loss_db : 0);
    return {
      aoaRad: wrapAngle(aoaOf(station, this.position(user, timeS)) + turnedRad),
      powerDbm: mock.tx_power_dbm - lossDb,
    };
  }

  isHidden({ id, position }: Station, user: User, timeS: number): boolean {
    return (
      this.blocked.has(id) ||
      this.site.mock.blockages.some(
        (each) =>
          (each.station ?? id) === id && (each.ue ?? user.id) === user.id && isActive(each, timeS),
      ) ||
      this.walls.some(([from, to]) => segmentsCross(position, this.position(user, timeS), from, to))
    );
  }

  private pairOf({ id }: Station, user: User): Pair {
    const ofStation = entryOf(this.pairs, id, () => new Map<string, Pair>());
    return entryOf(ofStation, user.id, () => {
      const energyNoise = new Random(this.seed, id, user.id, 'energy');
      const rangeNoise = new Random(this.seed, id, user.id, 'range');
      const reflectionsRad = Array.from({ length: this.site.mock.reflections }, () =>
        Math.asin(energyNoise.uniform(-1, 1)),
      );
      return { energyNoise, rangeNoise, reflectionsRad };
    });
  }

  private crystalOf(owner: string, driftPpm?: number): Crystal {
    return entryOf(this.crystals, owner, () => {
      const random = new Random(this.seed, owner);
      const offsetS = random.uniform(0, 1000);
      return {
        offsetS,
        rate: 1 + 1e-6 * (driftPpm ?? this.site.mock.drift_ppm * random.uniform(-1, 1)),
      };
    });
  }
}

function absorptionOf(air: Site['air']): number {
  if (air.absorption_db_km !== undefined) return air.absorption_db_km;
  const [lowHz, highHz] = ABSORPTION_BAND_HZ;
  if (air.frequency_hz < lowHz || air.frequency_hz > highHz) {
    throw new BeamlockError(
      'BAD_SITE',
      `air.frequency_hz: the absorption model covers 275 to 400 GHz; for ${air.frequency_hz / 1e9} GHz add air.absorption_db_km`,
    );
  }
  return absorptionDbPerKm(air.frequency_hz, air.temperature_k, air.pressure_pa, air.humidity_pct);
}
