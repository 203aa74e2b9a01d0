/**
 * The beamspace of a half-wave linear array with `count` elements and as many beams. A direction is
 * also written as a fractional beam number: beam n points at asin((2n − N − 1)/N).
 */
import { clamp } from '../maths/geometry.js';
import type { Direction } from './direction.js';

export function beamAngle(count: number, beam: number): number {
  return Math.asin(clamp((2 * beam - count - 1) / count, -1, 1));
}

export function fractionalBeam(count: number, aoaRad: number): number {
  return (count * Math.sin(aoaRad) + count + 1) / 2;
}

export function nearestBeam(count: number, aoaRad: number): number {
  return clamp(Math.round(fractionalBeam(count, aoaRad)), 1, count);
}

/** Beamspace is periodic: beam N + 1 is beam 1. */
export function wrapBeam(count: number, beam: number): number {
  return ((((beam - 1) % count) + count) % count) + 1;
}

/** `width` neighbouring beams, from centre − floor(width/2) up, modulo N: the paper's support. */
export function beamWindow(count: number, centre: number, width: number): number[] {
  const size = Math.min(width, count);
  const first = size === count ? 1 : centre - Math.floor(size / 2);
  const beams: number[] = [];
  for (let i = 0; i < size; i++) beams.push(wrapBeam(count, first + i));
  return beams;
}

export function allBeams(count: number): number[] {
  return beamWindow(count, 1, count);
}

/** The amplitude of a beam for a source `offset` beams off its axis, 1 on it: a Dirichlet kernel. */
export function beamAmplitude(count: number, offset: number): number {
  const denominator = count * Math.sin((Math.PI * offset) / count);
  return Math.abs(denominator) < 1e-9 ? 1 : Math.sin(Math.PI * offset) / denominator;
}

/** In the array's own frame. A planar lens numbers its beams row by row, from the lowest. */
export function lensDirection(beams: number, rows: number, beam: number): Direction {
  const columns = beams / rows;
  const aoaRad = beamAngle(columns, wrapBeam(columns, beam));
  return rows > 1
    ? { aoaRad, elevationRad: beamAngle(rows, Math.ceil(beam / columns)) }
    : { aoaRad };
}
