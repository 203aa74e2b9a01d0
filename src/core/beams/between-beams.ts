/** The direction between the beams of an ideal lens, from the energies round the strongest. */
import { entryOf } from '../maths/collections.js';
import { beamAmplitude, wrapBeam } from './lens.js';
import type { Peak, Scan } from './scan.js';

/** Beams on each side of the strongest that enter the fit. */
const REACH = 2;
/** Trial offsets from the strongest beam: ±0.75 beams, since noise can favour the wrong one. */
const STEPS_PER_BEAM = 64;
const HALF_TRIALS = 48;
const TRIALS = 2 * HALF_TRIALS + 1;
/** No real array follows the ideal pattern further below its peak than this. */
const MODEL_FLOOR_DB = 35;
/** A Rician amplitude has mean √(signal² + c) noise units, c being from 0.5 (strong) to π/4. */
const NOISE_BIAS = 0.6;
/** A best fit that costs more than noise explains is taken as that much more noise. */
const EXPECTED_WORST_COST = 4;

const gainTables = new Map<number, Float64Array>();
const costs = new Float64Array(TRIALS);

/** |amplitude| at whole steps from the axis. */
function gainTable(beams: number): Float64Array {
  return entryOf(gainTables, beams, () =>
    Float64Array.from({ length: REACH * STEPS_PER_BEAM + HALF_TRIALS + 1 }, (_, step) =>
      Math.abs(beamAmplitude(beams, step / STEPS_PER_BEAM)),
    ),
  );
}

/**
 * The posterior mean and spread over a grid of offsets. Unlike a best fit, this stays honest on a
 * beam's axis, where the neighbours tell how far off the user is but hardly on which side.
 */
export function betweenBeams(
  count: number,
  scan: Scan,
  peak: Peak,
  floorDbm: number,
): { centre: number; sigma: number; misfit: number } {
  const noiseDbm = Math.max(floorDbm, peak.energyDbm - MODEL_FLOOR_DB);
  const steps: number[] = [];
  const amplitudes: number[] = [];
  const reach = Math.min(REACH, Math.floor((count - 1) / 2));
  for (let offset = -reach; offset <= reach; offset++) {
    const dbm = scan.get(wrapBeam(count, peak.beam + offset));
    if (dbm === undefined) continue;
    steps.push(offset * STEPS_PER_BEAM);
    amplitudes.push(Math.exp(((dbm - noiseDbm) * Math.LN10) / 20));
  }

  const gains = gainTable(count);
  let lowest = Infinity;
  for (let trial = 0; trial < TRIALS; trial++) {
    const cost = costAt(gains, trial - HALF_TRIALS, steps, amplitudes);
    costs[trial] = cost;
    if (cost < lowest) lowest = cost;
  }

  const temperature = Math.max(1, lowest / EXPECTED_WORST_COST);
  let total = 0;
  let first = 0;
  let second = 0;
  for (let trial = 0; trial < TRIALS; trial++) {
    const excess = ((costs[trial] ?? 0) - lowest) / temperature;
    if (excess > 15) continue;
    const weight = Math.exp(-excess);
    const offset = (trial - HALF_TRIALS) / STEPS_PER_BEAM;
    total += weight;
    first += weight * offset;
    second += weight * offset * offset;
  }
  const mean = first / total;
  const sigma = Math.sqrt(second / total - mean * mean + 1 / (12 * STEPS_PER_BEAM ** 2));
  return { centre: peak.beam + mean, sigma, misfit: lowest };
}

/** −log likelihood of a source `step` from the strongest beam, at its best-fitting level. */
function costAt(gains: Float64Array, step: number, steps: number[], amplitudes: number[]): number {
  let correlation = 0;
  let norm = 0;
  for (let i = 0; i < steps.length; i++) {
    const gain = gains[Math.abs(step - (steps[i] ?? 0))] ?? 0;
    correlation += gain * (amplitudes[i] ?? 0);
    norm += gain * gain;
  }
  const level = correlation / norm;
  let cost = 0;
  for (let i = 0; i < steps.length; i++) {
    const signal = level * (gains[Math.abs(step - (steps[i] ?? 0))] ?? 0);
    cost += ((amplitudes[i] ?? 0) - Math.sqrt(signal * signal + NOISE_BIAS)) ** 2;
  }
  return cost;
}
