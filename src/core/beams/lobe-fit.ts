/**
 * Fits one main lobe to the amplitudes of beams that point anywhere:
 *
 *     aₙ = A cos²(π dₙ / 2.74),    dₙ being beam n's distance from the source, in widths at half power
 *
 * That shape lies between a uniform aperture's and a tapered one's.
 */
import { addInformation, finish, fromInformation } from '../maths/cholesky.js';
import { applyMap, Gaussian } from '../maths/gaussian.js';
import { clamp } from '../maths/geometry.js';
import { fromDb } from '../maths/propagation.js';
import type { Sines } from './direction.js';
import { apart, Places } from './places.js';
import type { Heard } from './reception.js';
import type { Peak, Scan } from './scan.js';

/** Where the lobe ends, in widths. */
const NULL_AT = 1.37;
/** Real beams differ from it by these shares of their own amplitude, and of the peak's. */
const [OWN_ERROR, PEAK_ERROR] = [0.08, 0.05];
/** The standard deviation of ln(width), before scans have shown it and after. */
const [UNKNOWN_WIDTH, KNOWN_WIDTH] = [0.7, 0.15];
const ITERATIONS = 6;
const [LEVEL, ACROSS, UP, WIDTH, HEIGHT, UNKNOWNS] = [0, 1, 2, 3, 4, 5];
const INDICES = [LEVEL, ACROSS, UP, WIDTH, HEIGHT];

export function lobeAmplitude(aim: Sines, from: Sines, width: Sines): number {
  const distance = apart(aim, from, width);
  return distance < NULL_AT ? Math.cos((Math.PI * distance) / (2 * NULL_AT)) ** 2 : 0;
}

/** Gauss-Newton, over the level and, in units of the first guess at the widths, the centre and ln(widths). */
export function fitLobe(
  places: Places,
  { scan, peak, noiseDbm, reception }: Heard,
  nominal: Sines,
): { centre: Sines; sigma: Sines; width: Sines } {
  const top = places.of(peak.beam);
  const unit = reception.lobe ?? roughWidth(places, scan, peak, nominal);
  const noise = fromDb(noiseDbm - peak.energyDbm);
  const points = [...scan]
    .filter(([beam]) => apart(places.of(beam), top, unit) < 1.5 * NULL_AT)
    .map(([beam, dbm]) => {
      const amplitude = Math.sqrt(Math.max(0, fromDb(dbm - peak.energyDbm) - noise / 2));
      return {
        x: (places.of(beam).across - top.across) / unit.across,
        y: (places.of(beam).up - top.up) / unit.up,
        amplitude,
        weight: 1 / (noise / 2 + (OWN_ERROR * amplitude) ** 2 + PEAK_ERROR ** 2),
      };
    });

  const widthSigma = reception.lobe ? KNOWN_WIDTH : UNKNOWN_WIDTH;
  const priors = [0.5, 0.5, 0.5, widthSigma, widthSigma];
  let fit = new Gaussian(UNKNOWNS);
  let state: Float64Array = fit.mean;
  let misfit = 0;
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const information = new Float64Array(UNKNOWNS * UNKNOWNS);
    const vector = new Float64Array(UNKNOWNS);
    priors.forEach((sigma, i) => (information[i * UNKNOWNS + i] = sigma ** -2));
    const [level, wide, high] = [
      Math.exp(state[LEVEL]!),
      Math.exp(state[WIDTH]!),
      Math.exp(state[HEIGHT]!),
    ];
    misfit = 0;
    for (const { x, y, amplitude, weight } of points) {
      const [dx, dy] = [(x - state[ACROSS]!) / wide, (y - state[UP]!) / high];
      const distance = Math.sqrt(dx * dx + dy * dy + 1e-12);
      if (distance >= NULL_AT) continue;
      const phase = (Math.PI * distance) / (2 * NULL_AT);
      const model = level * Math.cos(phase) ** 2;
      const fall = (level * Math.sin(2 * phase) * phase) / distance ** 2;
      const row = {
        indices: INDICES,
        weights: [model, (fall * dx) / wide, (fall * dy) / high, fall * dx * dx, fall * dy * dy],
      };
      addInformation(
        information,
        vector,
        row,
        row,
        weight,
        amplitude - model + applyMap(row, state),
      );
      misfit += weight * (amplitude - model) ** 2;
    }
    fit = finish(fromInformation(information, vector)).gaussian;
    const last = state;
    state = fit.mean.map((value, i) => clamp(value, last[i]! - 0.4, last[i]! + 0.4));
    if (state.every((value, i) => Math.abs(value - last[i]!) < 0.005)) break;
  }

  // A fit that is worse than its errors allow is taken as that much more noise.
  const scale = Math.max(1, misfit / points.length);
  return {
    centre: {
      across: top.across + state[ACROSS]! * unit.across,
      up: top.up + state[UP]! * unit.up,
    },
    sigma: {
      across: unit.across * Math.sqrt(scale * fit.at(ACROSS, ACROSS)),
      up: unit.up * Math.sqrt(scale * fit.at(UP, UP)),
    },
    width: {
      across: clamp(unit.across * Math.exp(state[WIDTH]!), places.step.across / 2, 2),
      up: clamp(unit.up * Math.exp(state[HEIGHT]!), places.step.up / 2, 2),
    },
  };
}

/** From the beams round the peak, out to where they have fallen by 6 dB. */
function roughWidth(places: Places, scan: Scan, peak: Peak, nominal: Sines): Sines {
  const top = places.of(peak.beam);
  const width = { ...nominal };
  for (const beam of places.within(top, places.step, Infinity)) {
    const place = places.of(beam);
    if (apart(place, top, width) > 1.5) break;
    if ((scan.get(beam) ?? -Infinity) < peak.energyDbm - 6) continue;
    for (const axis of ['across', 'up'] as const)
      width[axis] = Math.max(width[axis], 1.4 * Math.abs(place[axis] - top[axis]));
  }
  return width;
}
