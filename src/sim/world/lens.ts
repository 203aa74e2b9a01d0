/**
 * The ideal lens of the mock world, in closed form: N half-wave elements and N beams, evenly spaced in
 * the sine of the angle. The tracker has a model of its own, so that a mistake in one shows against the other.
 */

/** A direction, counted in beams: whole at each beam's axis. */
export function lensPosition(count: number, angleRad: number): number {
  return (count * Math.sin(angleRad) + count + 1) / 2;
}

export function lensAxisRad(count: number, beam: number): number {
  return Math.asin((2 * beam - count - 1) / count);
}

/** (1/N) Σₘ exp(j 2π m · offset/N), less its phase, for a source `offset` beams from the axis. */
export function lensAmplitude(count: number, offset: number): number {
  const spacing = Math.sin((Math.PI * offset) / count);
  return Math.abs(spacing) < 1e-12 ? 1 : Math.sin(Math.PI * offset) / (count * spacing);
}
