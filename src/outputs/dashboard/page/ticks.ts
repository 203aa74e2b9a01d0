/** The least of 1, 2, 5, 10, 20, ... and their tenths that reaches `least`. */
export function roundStep(least: number): number {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
}

export function ticksOf(from: number, to: number, step: number): number[] {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => (first + i) * step);
}

export const tickLabel = (value: number): string =>
  String(Number(value.toPrecision(12))).replace('-', '−');

/** The least and the greatest. Spreading so many values into `Math.min` would overflow the stack. */
export function extentOf(values: readonly number[]): [least: number, greatest: number] {
  return [
    values.reduce((a, b) => Math.min(a, b), Infinity),
    values.reduce((a, b) => Math.max(a, b), -Infinity),
  ];
}
