import type { Codebook } from '../../../beams/codebook.js';
import type { Sines } from '../../../beams/direction.js';
import { logLikelihood } from '../../../beams/noise.js';
import { Reception } from '../../../beams/reception.js';
import type { Scan } from '../../../beams/scan.js';
import { entryOf } from '../../../maths/collections.js';
import { fromDb } from '../../../maths/propagation.js';
import { Moments } from '../../../maths/statistics.js';
import { IdleFloors } from './idle-floors.js';

/** The weakest signal that is followed: in scatters of the floor, and in floors. Weaker ones mimic an error of the floor. */
const [LEAST_SCATTERS, LEAST_FLOORS] = [0.7, 0.2];
/** A floor that is taken too low makes paths of noise, so it is taken a little too high. */
const SAFETY = 1.04;
/** A signal that is this small a part of the scatter changes no likelihood. */
const NEGLIGIBLE = 0.03;

/** One slot's energies, each in units of its beam's floor. */
export class Energies {
  readonly leastSignal: number;
  /** The mean of each beam's readings, and that mean's variance with no signal. */
  readonly byBeam = new Map<number, { energy: number; variance: number }>();
  /** The same as a list, with the likelihood of noise alone, since hundreds of guesses are weighed against it. */
  private readonly list: { beam: number; energy: number; variance: number; ofNoise: number }[];

  constructor(
    readonly codebook: Codebook,
    scans: readonly Scan[],
    reception: Reception,
    floors: IdleFloors,
  ) {
    const { variance } = reception.noise;
    this.leastSignal = Math.max(LEAST_FLOORS, LEAST_SCATTERS * Math.sqrt(variance));
    const readings = new Map<number, Moments>();
    for (const scan of scans)
      scan.forEach((dbm, beam) =>
        entryOf(readings, beam, () => new Moments()).add(
          fromDb(dbm - reception.floorDbm(beam)) / (SAFETY * floors.of(beam)),
        ),
      );
    for (const [beam, { mean = 1, count }] of readings)
      this.byBeam.set(beam, { energy: Math.max(1e-6, mean), variance: variance / count });
    this.list = Array.from(this.byBeam, ([beam, { energy, variance }]) => ({
      beam,
      energy,
      variance,
      ofNoise: logLikelihood(energy, 0, variance),
    }));
  }

  /** ln of their likelihood with a signal from a direction, over that with none. */
  logRatio(from: Sines, signal: number, lobe: Sines): number {
    let total = 0;
    for (const { beam, energy, variance, ofNoise } of this.list) {
      const part = signal * this.codebook.gain(beam, from, lobe);
      if (part * part > NEGLIGIBLE ** 2 * variance)
        total += logLikelihood(energy, part, variance) - ofNoise;
    }
    return total;
  }

  /** The same for one beam by itself, with a weak signal on its axis. */
  promiseOf(beam: number): number {
    const { energy, variance } = this.byBeam.get(beam)!;
    return (
      logLikelihood(energy, 3 * this.leastSignal, variance) - logLikelihood(energy, 0, variance)
    );
  }

  /** What the best of these beams gets of a signal. Beside a codebook's last beam, that is far less than all. */
  received(from: Sines, signal: number, lobe: Sines): number {
    return (
      signal *
      Math.max(...[...this.byBeam.keys()].map((beam) => this.codebook.gain(beam, from, lobe)))
    );
  }
}
