import type { Codebook } from '../../../beams/codebook.js';
import type { Sines } from '../../../beams/direction.js';
import { logLikelihoodRatio } from '../../../beams/noise.js';
import { fromDb } from '../../../maths/propagation.js';
import type { Hearing } from '../../../observations/observation.js';

/** The weakest signal that is followed: in scatters of the floor, and in floors. Weaker ones mimic an error of the floor. */
const [LEAST_SCATTERS, LEAST_FLOORS] = [0.7, 0.2];
/** A signal that is this small a part of the scatter changes no likelihood. */
const NEGLIGIBLE = 0.03;

/** One slot's energies, each in units of its beam's floor. */
export class Energies {
  readonly leastSignal: number;
  readonly byBeam = new Map<number, number>();
  private readonly variance: number;

  constructor(
    readonly codebook: Codebook,
    readonly lobe: Sines,
    { scan, reception }: Hearing,
  ) {
    this.variance = reception.noise.variance;
    this.leastSignal = Math.max(LEAST_FLOORS, LEAST_SCATTERS * Math.sqrt(this.variance));
    scan.forEach((dbm, beam) =>
      this.byBeam.set(beam, Math.max(1e-6, fromDb(dbm - reception.floorDbm(beam)))),
    );
  }

  /** ln of their likelihood with a signal from a direction, over that with none. */
  logRatio(from: Sines, signal: number): number {
    const least = NEGLIGIBLE * Math.sqrt(this.variance);
    let total = 0;
    for (const [beam, energy] of this.byBeam) {
      const part = signal * this.codebook.gain(beam, from, this.lobe);
      if (part > least) total += logLikelihoodRatio(energy, part, this.variance);
    }
    return total;
  }

  /** The same for one beam by itself, with a weak signal on its axis. */
  promiseOf(beam: number): number {
    return logLikelihoodRatio(this.byBeam.get(beam) ?? 1, 3 * this.leastSignal, this.variance);
  }
}
