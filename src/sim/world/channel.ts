/** The paths from the users to one station, and what its antenna and radio make of them. */
import { BeamlockError } from '../../core/errors.js';
import { isPlanar, listens, type FrontEnd, type Station } from '../../core/layout.js';
import { maxBy } from '../../core/maths/collections.js';
import { difference, inView, wrapAngle, type Vec2 } from '../../core/maths/geometry.js';
import {
  ABSORPTION_BAND_HZ,
  absorptionDbPerKm,
  LIGHT_M_S,
  pathLossDb,
  toDb,
} from '../../core/maths/propagation.js';
import { Random } from '../../core/maths/random.js';
import { realArray } from '../../site/mock-schema.js';
import type { Site } from '../../site/schema.js';
import { horn, idealLens, powerOf, realHorn, type Aim, type Antenna, type Ray } from './antenna.js';
import { detectorOf, type Detector } from './detector.js';
import { ElementArray } from './element-array.js';
import type { KeptAntennas } from './kept-antennas.js';
import { placementOf, type Placement } from './placement.js';
import type { Room } from './room.js';

/** Keeps the path loss finite for a user who walks through a station. */
const NEAREST_M = 0.1;

/** A user as a station meets them at one time. */
export interface Source {
  readonly position: Vec2;
  readonly heightGapM: number;
  readonly timeS: number;
  /** By the site's script or by hand, which cuts every path. */
  readonly blocked: boolean;
}

export interface DirectRay extends Ray {
  readonly clear: boolean;
}

export class Channel {
  /** How far a stage under the whole array has turned it clockwise. */
  turnedRad = (): number => 0;
  readonly placementAt: (timeS: number) => Placement;
  readonly front?: { readonly antenna: Antenna; readonly detector: Detector };
  private readonly absorptionDbKm: number;

  constructor(
    readonly station: Station,
    private readonly site: Site,
    private readonly room: Room,
    seed: string,
    kept?: KeptAntennas,
  ) {
    const { id, array } = station;
    this.placementAt = placementOf(station, site.mock, seed);
    this.absorptionDbKm = absorptionOf(site.air);
    this.front = array && {
      antenna: antennaOf(id, array, site, seed, kept),
      detector: detectorOf(array, site.mock.receiver, new Random(seed, id, 'receiver')),
    };
  }

  direct(source: Source): DirectRay {
    const { position, timeS, blocked } = source;
    const shadowDb = this.room.shadowDb(this.placementAt(timeS).position, position, timeS);
    const { aoaRad, elevationRad, powerDbm, lengthM } = this.rayFrom(position, source, shadowDb);
    return { aoaRad, elevationRad, powerDbm, lengthM, clear: !blocked && shadowDb === 0 };
  }

  reflected(source: Source): Ray[] {
    const { position, timeS } = source;
    return this.room
      .bounces(this.placementAt(timeS).position, position, timeS)
      .map(({ image, lossDb }) => this.rayFrom(image, source, lossDb));
  }

  /**
   * The length of the path that a ranging message takes, if it gets through. Through a front end that is
   * the strongest path in the steered beam. A radio's own antenna takes the direct one, or else an image.
   */
  rangedM(source: Source, aim: Aim | undefined): number | undefined {
    const direct = this.direct(source);
    if (!this.front) return direct.clear ? direct.lengthM : this.imageM(source, direct);
    if (!aim) return undefined;
    const { antenna, detector } = this.front;
    const paths = [direct, ...this.reflected(source)]
      .filter(({ aoaRad }) => this.station.array?.steering === 'mechanical' || inView(aoaRad))
      .map((ray) => ({
        ray,
        snrDb: ray.powerDbm - detector.floorDbm + toDb(powerOf(antenna.respond(ray), aim)),
      }));
    const best = maxBy(paths, ({ snrDb }) => snrDb);
    return best && best.snrDb >= this.site.mock.ranging_snr_db ? best.ray.lengthM : undefined;
  }

  private imageM(source: Source, direct: Ray): number | undefined {
    const best = maxBy(this.reflected(source), ({ powerDbm }) => powerDbm);
    return best && best.powerDbm > direct.powerDbm && !source.blocked ? best.lengthM : undefined;
  }

  private rayFrom(point: Vec2, { heightGapM, timeS, blocked }: Source, shadowDb: number): Ray {
    const { mock, air } = this.site;
    const { position, orientationRad: fixedRad, tiltRad, heightErrorM } = this.placementAt(timeS);
    const orientationRad = fixedRad - this.turnedRad();
    const { x, y } = difference(point, position);
    const z = -heightGapM - heightErrorM;
    const lengthM = Math.max(1e-9, Math.sqrt(x * x + y * y + z * z));
    // The offset to the source, along the station's three axes. The second points to boresight's right.
    const level = x * Math.cos(orientationRad) + y * Math.sin(orientationRad);
    const ahead = level * Math.cos(tiltRad) + z * Math.sin(tiltRad);
    const right = x * Math.sin(orientationRad) - y * Math.cos(orientationRad);
    const up = z * Math.cos(tiltRad) - level * Math.sin(tiltRad);
    let aoaRad = tiltRad ? Math.atan2(right, ahead) : wrapAngle(orientationRad - Math.atan2(y, x));
    // sin θ = u · axis, u being the unit vector to the source.
    if (sensesBroadside(this.station, mock) && inView(aoaRad)) aoaRad = Math.asin(right / lengthM);
    const lossDb =
      pathLossDb(air.frequency_hz, Math.max(NEAREST_M, lengthM), this.absorptionDbKm) +
      (blocked ? Math.max(shadowDb, mock.blockage_loss_db) : shadowDb);
    return {
      aoaRad: mock.errors[this.station.id]?.mirrored ? -aoaRad : aoaRad,
      elevationRad: Math.asin(up / lengthM),
      powerDbm: mock.tx_power_dbm - lossDb,
      lengthM,
    };
  }
}

/** A level line array senses azimuth unless the mock says otherwise, as in the paper. */
export function sensesBroadside(station: Station, mock: Site['mock']): boolean {
  return listens(station) && (mock.elevation || station.tiltRad !== 0 || isPlanar(station.array));
}

function antennaOf(
  id: string,
  array: FrontEnd,
  { stations, mock, air }: Site,
  seed: string,
  kept?: KeptAntennas,
): Antenna {
  if (array.steering === 'mechanical') return (array.metered ? realHorn : horn)(array.beamwidthRad);
  const real = mock.arrays?.[id] ?? mock.array;
  const codebook = real?.codebook ?? stations.find((station) => station.id === id)?.array?.codebook;
  if (!real && !codebook) return idealLens(array.beams, array.rows);
  const settings = { ...(real ?? realArray.parse({})), codebook };
  const parts = [array.beams, array.rows, settings, LIGHT_M_S / air.frequency_hz] as const;
  const make = (): Antenna => new ElementArray(...parts, new Random(seed, id, 'array'));
  return kept?.get([seed, id, parts], array.beams, make) ?? make();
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
