/** A real lens or phased array, as a sum over its elements: yₙ = Σₘ wₙₘ exp(−j 2π dₘ/λ). */
import { radians } from '../../core/maths/geometry.js';
import { fromDb } from '../../core/maths/propagation.js';
import type { Random } from '../../core/maths/random.js';
import type { RealArraySettings } from '../../site/mock-schema.js';
import type { Aim, Antenna, Gain, Ray } from './antenna.js';
import { lensAxisRad } from './lens.js';

/** A ray's best beam lies within this many beamwidths of its direction, once the near field's spread is added. */
const REACH_BEAMWIDTHS = 1.5;

export class ElementArray implements Antenna {
  /** Of each element along the axis, from the middle, in wavelengths. */
  private readonly places: readonly number[];
  private readonly amplitudes: readonly number[];
  private readonly phaseErrorsRad: readonly number[];
  private readonly beams: readonly { sine: number; gain: number; weights?: Float64Array }[];

  constructor(
    count: number,
    private readonly settings: RealArraySettings,
    private readonly wavelengthM: number,
    random: Random,
  ) {
    const { elements = count, edge_taper_db, phase_error_deg, gain_spread_db, codebook } = settings;
    this.places = Array.from({ length: elements }, (_, m) => (m - (elements - 1) / 2) / 2);
    // A cosine on a pedestal, scaled so that the beam passes noise unchanged.
    const edge = Math.sqrt(fromDb(-edge_taper_db));
    const taper = this.places.map(
      (place) => edge + (1 - edge) * Math.cos((2 * Math.PI * place) / (elements - 1)),
    );
    const norm = Math.sqrt(taper.reduce((sum, amplitude) => sum + amplitude ** 2, 0));
    this.amplitudes = taper.map((amplitude) => amplitude / norm);
    this.phaseErrorsRad = this.places.map(() => radians(phase_error_deg) * random.normal());
    this.beams = Array.from({ length: count }, (_, i) => ({
      sine: Math.sin(
        codebook
          ? radians(codebook.from_deg + ((codebook.to_deg - codebook.from_deg) * i) / (count - 1))
          : lensAxisRad(count, i + 1),
      ),
      gain: Math.sqrt(fromDb(random.uniform(-gain_spread_db, gain_spread_db))),
    }));
  }

  covers(aoaRad: number): boolean {
    const { from_deg = -90, to_deg = 90 } = this.settings.codebook ?? {};
    return (aoaRad - radians(from_deg)) * (aoaRad - radians(to_deg)) < 0;
  }

  beamsNear({ aoaRad, lengthM }: Ray): number[] {
    const elements = this.places.length;
    const spread = this.settings.near_field
      ? ((elements / 2) ** 2 * this.wavelengthM) / lengthM
      : 0;
    const reach = (2 / Math.min(elements, this.beams.length)) * (REACH_BEAMWIDTHS + spread / 2);
    const source = Math.sin(aoaRad);
    const near: number[] = [];
    this.beams.forEach(({ sine }, i) => Math.abs(sine - source) <= reach && near.push(i + 1));
    return near;
  }

  respond({ aoaRad, lengthM }: Ray): Gain {
    const sine = Math.sin(aoaRad);
    const r = lengthM / this.wavelengthM;
    // The law of cosines gives each element's distance, in wavelengths. Far away that is r − x sin θ.
    const field = phasors(this.places, (x) => {
      const extra = this.settings.near_field
        ? Math.sqrt(r * r - 2 * r * x * sine + x * x) - r
        : -x * sine;
      return -2 * Math.PI * extra;
    });
    return (aim) => {
      const weights = this.weightsOf(aim);
      let [re, im] = [0, 0];
      for (let i = 0; i < field.length; i += 2) {
        const a = weights[i] as number;
        const b = weights[i + 1] as number;
        const c = field[i] as number;
        const d = field[i + 1] as number;
        re += a * c - b * d;
        im += a * d + b * c;
      }
      return [re, im];
    };
  }

  private weightsOf(aim: Aim): Float64Array {
    if (aim.beam === undefined) return this.weightsFor(Math.sin(aim.angleRad), 1);
    const beam = this.beams[aim.beam - 1] as (typeof this.beams)[number];
    return (beam.weights ??= this.weightsFor(beam.sine, beam.gain));
  }

  private weightsFor(sine: number, gain: number): Float64Array {
    const { phase_bits } = this.settings;
    const stepRad = phase_bits && (2 * Math.PI) / 2 ** phase_bits;
    const weights = phasors(this.places, (x, m) => {
      const wantedRad = -2 * Math.PI * x * sine;
      return (
        (stepRad ? stepRad * Math.round(wantedRad / stepRad) : wantedRad) +
        (this.phaseErrorsRad[m] ?? 0)
      );
    });
    return weights.map((part, i) => part * gain * (this.amplitudes[i >> 1] ?? 0));
  }
}

/** exp(j phase) at each place, as real and imaginary parts in turn. */
function phasors(
  places: readonly number[],
  phaseRad: (place: number, m: number) => number,
): Float64Array {
  const parts = new Float64Array(2 * places.length);
  places.forEach((place, m) => {
    const angleRad = phaseRad(place, m);
    parts[2 * m] = Math.cos(angleRad);
    parts[2 * m + 1] = Math.sin(angleRad);
  });
  return parts;
}
