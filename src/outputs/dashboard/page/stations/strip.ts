/** A station's recent states as a strip, oldest at the left. Each has a shape of its own. */
import type { Past } from '../past.js';
import { COLOURS, Pen } from '../pen.js';

/** Its colour, and the top and height of each bar as shares of the strip's. */
type Look = readonly [colour: string, ...bars: (readonly [top: number, height: number])[]];

const UNLOCKED: Look = [COLOURS.warning, [0.83, 0.17]];
const LOOKS: Record<string, Look> = {
  locked: [COLOURS.good, [0.33, 0.34]],
  manual: [COLOURS.warning, [0, 0.17], [0.83, 0.17]],
  offline: [COLOURS.fault, [0, 1]],
};

export function drawStrip(
  canvas: HTMLCanvasElement,
  past: Past,
  user: number,
  station: number,
): void {
  const pen = new Pen(canvas);
  const { width, height } = pen;
  pen.box([0, 0, width, height], COLOURS.page);
  const states = past.states(user, station);
  for (const [i, { fromS, time_s }] of past.moments.entries()) {
    const [colour, ...bars] = LOOKS[states[i] ?? ''] ?? UNLOCKED;
    const [left, right] = [width * (1 - past.age(fromS)), width * (1 - past.age(time_s))];
    for (const [top, size] of bars)
      pen.box([Math.min(left, width - 1), top * height, right - left, size * height], colour);
  }
}
