/** A station's energies as a picture: beams or angles across, and time or a planar array's rows down. */
import type { Past } from '../past.js';
import { COLOURS, Pen, type Box } from '../pen.js';
import type { StationSample } from '../sample.js';
import type { Pair, SiteStation } from '../state.js';
import { roundStep, tickLabel, ticksOf } from '../ticks.js';
import { levelRange, placeRange } from './waterfall-scale.js';

const [LEFT, TOP, BOTTOM] = [40, 20, 16];
const TICK_PX = 44;
/** A meter's reading has no width of its own. */
const READING_PX = 3;
/** Lightness rises with the level, so the hue need not be seen. */
const SHADES = Array.from({ length: 32 }, (_, i) => {
  const level = i / 31;
  return `oklch(${0.3 + 0.66 * level} ${0.1 + 0.05 * level} ${290 - 185 * level})`;
});

/** Draws one reading, given its level. */
type Paint = (box: Box, dbm: number) => void;

export function drawWaterfall(
  canvas: HTMLCanvasElement,
  { beams = 0, rows, metered }: SiteStation,
  past: Past,
  user: number,
  station: number,
): void {
  const pen = new Pen(canvas);
  const frame: Box = [LEFT, TOP, pen.width - LEFT, pen.height - TOP - BOTTOM];
  const samples = past.of(user, station, rows ? past.freshS : Infinity);
  const levels = levelRange(samples);
  pen.box(frame, COLOURS.page);
  if (!levels) {
    canvas.ariaLabel = `No energies in the last ${rows ? past.freshS : past.spanS} s`;
    pen.text(canvas.ariaLabel, [LEFT + frame[2] / 2, TOP + frame[3] / 2], 'center');
    return;
  }
  const [bottom, top] = levels;
  const paint: Paint = (box, dbm) => {
    const shade = Math.round(((SHADES.length - 1) * (dbm - bottom)) / (top - bottom));
    pen.box(box, SHADES[Math.max(0, shade)] as string);
  };
  const places: Pair = rows
    ? [1, beams / rows]
    : placeRange(samples, metered ? [-180, 180] : [1, beams]);
  const across = rows ? 'Columns' : metered ? 'Degrees' : 'Beams';
  canvas.ariaLabel = `${across} ${places.join(' to ')}, at ${levels.join(' to ')} dBm`;

  const cell = frame[2] / (places[1] - places[0] + 1);
  const xOf = (place: number): number => LEFT + cell * (place - places[0] + 0.5);
  for (const tick of ticksOf(...places, Math.max(1, roundStep(TICK_PX / cell)))) {
    pen.box([xOf(tick), TOP, 1, frame[3]], COLOURS.grid);
    pen.text(tickLabel(tick), [Math.min(xOf(tick), pen.width - 12), pen.height - 6], 'center');
  }
  pen.text(`${across} across, ${rows ? 'rows up' : 'time down'}`, [0, 8], 'left');
  drawKey(pen, levels);
  const ends = rows ? [String(rows), '1'] : ['now', `−${past.spanS} s`];
  ends.forEach((label, i) => pen.text(label, [LEFT - 4, TOP + 6 + i * (frame[3] - 12)], 'right'));

  pen.within(frame, () => {
    if (rows) return drawPlane(paint, frame, samples, places[1], rows);
    const width = metered ? Math.max(cell, READING_PX) : cell;
    for (const { fromS, time_s, users } of past.moments) {
      const y = TOP + frame[3] * past.age(time_s);
      const height = metered ? READING_PX : TOP + frame[3] * past.age(fromS) - y;
      for (const [place, dbm] of users[user]?.stations[station]?.heard ?? [])
        paint([xOf(place) - width / 2, y, width, height], dbm);
    }
  });
}

function drawPlane(
  paint: Paint,
  [left, top, width, height]: Box,
  samples: readonly StationSample[],
  columns: number,
  rows: number,
): void {
  const [wide, tall] = [width / columns, height / rows];
  for (const [beam, dbm] of new Map(samples.flatMap(({ heard = [] }) => heard))) {
    const [column, row] = [(beam - 1) % columns, Math.floor((beam - 1) / columns)];
    paint([left + column * wide, top + height - (row + 1) * tall, wide, tall], dbm);
  }
}

function drawKey(pen: Pen, [bottom, top]: Pair): void {
  const right = pen.width - 60;
  const left = right - SHADES.length;
  SHADES.forEach((shade, i) => pen.box([left + i, 3, 1, 10], shade));
  pen.text(tickLabel(bottom), [left - 3, 8], 'right');
  pen.text(`${tickLabel(top)} dBm`, [right + 3, 8], 'left');
}
