/** The Cramér-Rao bound on what one slot's measurements can tell. */
import { heightGapM, isSpatial, listens, type Layout, type User } from '../../core/layout.js';
import { aoaOf, difference, distance, inView, slantRange } from '../../core/maths/geometry.js';
import { fromDb } from '../../core/maths/propagation.js';
import { Moments } from '../../core/maths/statistics.js';
import {
  determinant,
  inverse,
  plusOuter,
  quadratic,
  scaledIdentity,
} from '../../core/maths/symmetric.js';
import type { Scenario } from '../../sim/world/scenario.js';
import type { World } from '../../sim/world/world.js';
import { slotsPerRun, worldOfRun } from './trial.js';

export interface Bound {
  position_rmse_m?: number;
  deafness_pct?: number;
}

/** Enough to average over the shifts of a path. */
const MAX_RUNS = 50;
/** Stands in for perfect ranging, whose information is infinite. */
const LEAST_RANGE_NOISE_M = 1e-4;

export function cramerRaoBound(scenario: Scenario, runs: number): Bound {
  const { layout, site } = scenario;
  // Its formula is that of a line of as many elements as beams.
  const hasCodebook = [
    site.mock.array,
    ...Object.values(site.mock.arrays ?? {}),
    ...site.stations.map(({ array }) => array),
  ].some((array) => array?.codebook);
  if (hasCodebook || isSpatial(layout)) return {};
  const errorM = new Moments();
  const deafnessPct = new Moments();
  for (let run = 0; run < Math.min(runs, MAX_RUNS); run++) {
    const world = worldOfRun(scenario, run);
    for (let slot = 0; slot < slotsPerRun(scenario); slot++) {
      for (const user of scenario.layout.users) {
        const bound = boundAt(world, scenario.layout, user, slot / scenario.site.rate_hz);
        errorM.add(bound?.errorM);
        for (const value of bound?.deafnessPct ?? []) deafnessPct.add(value);
      }
    }
  }
  return { position_rmse_m: errorM.rms, deafness_pct: deafnessPct.mean };
}

function boundAt(
  world: World,
  { stations }: Layout,
  user: User,
  timeS: number,
): { errorM: number; deafnessPct: number[] } | undefined {
  const position = world.position(user, timeS);
  const rangeVariance = Math.max(world.site.mock.range_noise_m, LEAST_RANGE_NOISE_M) ** 2;
  let information = scaledIdentity(0);
  const halfBeamGradients = [];
  for (const station of stations) {
    const { x, y } = difference(position, station.position);
    const ray = world.directRay(station, user, timeS);
    const groundM = distance(position, station.position);
    const aoaRad = aoaOf(station, position);
    const across = { x: y / groundM ** 2, y: -x / groundM ** 2 };
    if (listens(station)) {
      if (!inView(aoaRad)) continue;
      const { beams: n, beamwidthRad } = station.array;
      halfBeamGradients.push({
        x: (2 * across.x) / beamwidthRad,
        y: (2 * across.y) / beamwidthRad,
      });
      // One coherent snapshot of a half-wave array: J(θ) = SNR · π² cos²θ · N (N² − 1)/6.
      const snr = fromDb(ray.powerDbm - (world.channelOf(station).front?.detector.floorDbm ?? 0));
      information = plusOuter(
        information,
        across,
        (snr * (Math.PI * Math.cos(aoaRad)) ** 2 * n * (n * n - 1)) / 6,
      );
    }
    if (station.radio && ray.clear) {
      const rangeM = slantRange(groundM, heightGapM(station, user));
      information = plusOuter(information, { x: x / rangeM, y: y / rangeM }, 1 / rangeVariance);
    }
  }
  // Slots in which nothing fixes the position to a metre or so have no useful bound.
  if (!(determinant(information) > information.xx + information.yy)) return undefined;
  const covariance = inverse(information);
  // The mean magnitude of a Gaussian is √(2/π) σ.
  const deafnessPct = halfBeamGradients.map(
    (gradient) => 100 * Math.sqrt((2 / Math.PI) * quadratic(covariance, gradient)),
  );
  return { errorM: Math.sqrt(covariance.xx + covariance.yy), deafnessPct };
}
