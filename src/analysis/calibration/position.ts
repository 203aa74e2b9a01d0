/**
 * Where a station really stands, from a log with true positions. A misplaced station looks like a range
 * offset and a turn from any one spot, and angles of the wrong gain look like a station further away, so all of
 * these are fitted together.
 */
import type { Station, User } from '../../core/layout.js';
import { addInformation, finish, fromInformation } from '../../core/maths/cholesky.js';
import { applyMap, type LinearMap } from '../../core/maths/gaussian.js';
import type { Vec2 } from '../../core/maths/geometry.js';
import type { Coordinates } from '../../core/maths/space.js';
import { CAUCHY_SIGMAS, spread } from '../../core/maths/statistics.js';
import {
  DELAY,
  DX,
  DY,
  errorRow,
  predict,
  residualOf,
  type Sensor,
} from '../../core/tracking/adaptive/model.js';
import { standsOut, stretchOf, withoutEachStretch } from './jackknife.js';
import type { Sample } from './samples.js';

/** Priors on δx, δy, δθ, δr, δg and the range scale. They only keep a walk that tells nothing from moving the station. */
const SIGMAS = [1, 1, 1, 100, 0.2, 0.05];
const SCALE = 5;
const ITERATIONS = 12;
/** Enough for the fit, which is made once for each stretch. */
const MAX_SAMPLES = 1000;
const MIN_PLACED = 40;
/** A move is kept if it is this many sigmas. */
const MOVE_SIGMAS = 4;

interface Placed {
  readonly sensor: Sensor;
  readonly measured: number;
  readonly user: User;
  readonly position: Coordinates;
  readonly stretch: number;
}

/** Undefined unless the log shows the stated position to be wrong. */
export function fitPosition(
  station: Station,
  ranges: readonly Sample[],
  angles: readonly Sample[],
): Vec2 | undefined {
  const kinds = [placed(station, 'range', ranges), placed(station, 'angle', angles)].filter(
    ({ length }) => length >= MIN_PLACED,
  );
  if (station.positionSigmaM === 0 || kinds.length === 0) return undefined;

  const fits = withoutEachStretch((stretch) =>
    fitErrors(kinds.map((all) => all.filter((each) => each.stretch !== stretch))),
  );
  const isReal = (axis: number): boolean =>
    standsOut(
      fits.map((errors) => errors[axis]),
      MOVE_SIGMAS,
    );
  if (!isReal(DX) && !isReal(DY)) return undefined;
  const errors = fitErrors(kinds);
  return { x: errors[DX] ?? 0, y: errors[DY] ?? 0 };
}

function placed(station: Station, kind: Sensor['kind'], samples: readonly Sample[]): Placed[] {
  const sensor = { kind, station, first: 0, errors: SCALE };
  const stride = Math.ceil(samples.length / MAX_SAMPLES);
  return samples.flatMap(({ measured, place }, i) =>
    place && i % stride === 0
      ? [{ sensor, measured, ...place, stretch: stretchOf(i, samples.length) }]
      : [],
  );
}

/** Gauss-Newton with Cauchy's weights. */
function fitErrors(kinds: readonly (readonly Placed[])[]): Float64Array {
  const size = SIGMAS.length;
  let errors: Float64Array = new Float64Array(size);

  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const information = new Float64Array(size * size);
    const vector = new Float64Array(size);
    SIGMAS.forEach((sigma, i) => (information[i * size + i] = sigma ** -2));
    for (const samples of kinds) {
      const rows = samples.map((sample) => linearised(sample, errors));
      const sigma = spread(rows.map(({ residual }) => residual)) + 1e-6;
      for (const { map, residual } of rows) {
        const weight = 1 / (sigma ** 2 + (residual / CAUCHY_SIGMAS) ** 2);
        addInformation(information, vector, map, map, weight, residual + applyMap(map, errors));
      }
    }
    errors = finish(fromInformation(information, vector)).gaussian.mean;
  }
  return errors;
}

function linearised(
  { sensor, user, position, measured }: Placed,
  errors: Float64Array,
): { map: LinearMap; residual: number } {
  const predicted = predict(sensor, user, { ...position, z: position.z ?? user.heightM }, errors);
  const { indices, weights } = errorRow(sensor, predicted);
  const trueM = sensor.kind === 'range' ? predicted.value - (errors[DELAY] ?? 0) : 0;
  return {
    map: { indices: [...indices, SCALE], weights: [...weights, trueM] },
    residual: residualOf(sensor, measured, predicted.value + (errors[SCALE] ?? 0) * trueM),
  };
}
