/** A chart as SVG that stands alone, with its data as CSV. */
import type { Vec2 } from '../../core/maths/geometry.js';
import { rowsCsv } from '../files/rows.js';
import { extent, padded, short, ticks, type Range } from './axis.js';

export interface Point extends Vec2 {
  /** Of y, drawn as a bar. */
  readonly interval?: Range;
}

export interface Series {
  readonly name: string;
  /** A gap breaks the line. */
  readonly points: readonly (Point | undefined)[];
  readonly colour: number | 'grey';
  /** `marks` are squares and `dots` are small, both with no line. `measured` is a line with a symbol at each point. */
  readonly style?: 'dashed' | 'marks' | 'dots' | 'measured';
}

export interface Labelled {
  readonly x: number;
  readonly label: string;
}

export interface Chart {
  readonly title: string;
  /** Kept in the file, and not drawn. */
  readonly description?: string;
  readonly xLabel: string;
  readonly yLabel: string;
  readonly series: readonly Series[];
  /** Both axes are in metres, at one scale. */
  readonly toScale?: boolean;
  readonly xRange?: Range;
  readonly yRange?: Range;
  readonly fromZero?: boolean;
  /** In place of numbers. The CSV then has their labels for x. */
  readonly xTicks?: readonly Labelled[];
  /** Upright lines. */
  readonly rules?: readonly Labelled[];
}

/** Okabe and Ito's colours, which stay apart for colour-blind eyes. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9'];
/** Square, triangle, diamond, inverted triangle and circle, for print without colour. */
const SYMBOLS = [
  'm-3.5 -3.5h7v7h-7z',
  'm0 -5l4.5 8h-9z',
  'm0 -5l5 5l-5 5l-5 -5z',
  'm0 5l4.5 -8h-9z',
  'm-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0z',
];
const [LEFT, TOP, WIDTH, HEIGHT, LEGEND] = [70, 32, 380, 270, 130];
const MAX_LEGEND = 14;
const MAX_LABELLED_RULES = 20;
/** In characters. */
const [LEGEND_LENGTH, RULE_LENGTH] = [14, 32];
const CENTRED = 'text-anchor="middle"';

export const escaped = (text: string): string =>
  // XML has no way to hold most control characters.
  text.replace(/\p{Cc}/gu, ' ').replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

const text = (x: number, y: number, content: string | number, attributes = CENTRED): string =>
  `<text x="${x}" y="${y}" ${attributes}>${escaped(String(content))}</text>`;

interface Scale {
  readonly px: (x: number) => number;
  readonly py: (y: number) => number;
}

export function chartSvg(chart: Chart): string {
  const { title, description, xLabel, yLabel, series, xTicks, rules = [] } = chart;
  const [xs, ys] = rangesOf(chart);
  const px = (x: number): number =>
    Number((LEFT + (WIDTH * (x - xs[0])) / (xs[1] - xs[0])).toFixed(2));
  const py = (y: number): number =>
    Number((TOP + (HEIGHT * (ys[1] - y)) / (ys[1] - ys[0])).toFixed(2));
  const longest = Math.max(0, ...series.slice(0, MAX_LEGEND).map(({ name }) => name.length));
  const width = LEFT + WIDTH + LEGEND + 7 * Math.max(0, longest - LEGEND_LENGTH);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" role="img" viewBox="0 0 ${width} ${TOP + HEIGHT + 46}" font-family="Helvetica, Arial, sans-serif" font-size="13"><title>${escaped(title)}</title>`,
    description === undefined ? '' : `<desc>${escaped(description)}</desc>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(LEFT + WIDTH / 2, 18, title, `${CENTRED} font-weight="bold"`),
    ...(xTicks ?? ticks(xs).map((x) => ({ x, label: x }))).map(
      ({ x, label }) =>
        `<path d="M${px(x)} ${TOP}v${HEIGHT}" stroke="#e4e4e4"/>${text(px(x), TOP + HEIGHT + 17, label)}`,
    ),
    ...ticks(ys).map(
      (y) =>
        `<path d="M${LEFT} ${py(y)}h${WIDTH}" stroke="#e4e4e4"/>${text(LEFT - 6, py(y) + 4, y, 'text-anchor="end"')}`,
    ),
    `<rect x="${LEFT}" y="${TOP}" width="${WIDTH}" height="${HEIGHT}" fill="none" stroke="#000"/>`,
    text(LEFT + WIDTH / 2, TOP + HEIGHT + 38, xLabel),
    text(-TOP - HEIGHT / 2, 16, yLabel, `${CENTRED} transform="rotate(-90)"`),
    ...series.map((each) => drawn(each, { px, py })),
    ...rules.map(({ x, label }) => rule(px(x), rules.length <= MAX_LABELLED_RULES ? label : '')),
    ...series.slice(0, MAX_LEGEND).map(legend),
    '</svg>',
  ].join('');
}

function rangesOf({ series, toScale, xRange, yRange, fromZero }: Chart): [Range, Range] {
  const all = series.flatMap(({ points }) => points).filter((point) => point !== undefined);
  const xs = extent(all.map(({ x }) => x));
  const ys = extent([
    ...all.flatMap(({ y, interval = [] }) => [y, ...interval]),
    ...(fromZero ? [0] : []),
  ]);
  if (!toScale) {
    const [low, high] = padded(ys);
    const hasSymbols = series.some(({ style }) => style === 'measured');
    return [xRange ?? (hasSymbols ? padded(xs) : xs), yRange ?? [fromZero ? 0 : low, high]];
  }
  const perPixel = 1.1 * Math.max((xs[1] - xs[0]) / WIDTH, (ys[1] - ys[0]) / HEIGHT);
  const about = ([low, high]: Range, pixels: number): Range => [
    (low + high - perPixel * pixels) / 2,
    (low + high + perPixel * pixels) / 2,
  ];
  return [about(xs, WIDTH), about(ys, HEIGHT)];
}

function drawn({ points, colour, style }: Series, { px, py }: Scale): string {
  const stroke = colour === 'grey' ? '#555' : (COLOURS[colour % COLOURS.length] ?? '');
  const isLine = style !== 'marks' && style !== 'dots';
  const width = isLine ? 1.6 : style === 'marks' ? 8 : 3;
  const pen = `fill="none" stroke="${stroke}" stroke-linecap="${style === 'marks' ? 'square' : 'round'}" stroke-linejoin="round" stroke-width="${width}"${style === 'dashed' ? ' stroke-dasharray="3 4"' : ''}`;
  const each = (draw: (point: Point, k: number) => string): string =>
    points.map((point, k) => (point ? draw(point, k) : '')).join('');
  const line = each(({ x, y }, k) =>
    isLine && points[k - 1] ? `L${px(x)} ${py(y)}` : `M${px(x)} ${py(y)}h0.01`,
  );
  if (style !== 'measured') return `<path d="${line}" ${pen}/>`;

  const bars = each(({ x, interval }) =>
    interval ? `M${px(x) - 4} ${py(interval[0])}h8m-4 0V${py(interval[1])}m-4 0h8` : '',
  );
  const symbols = each(
    ({ x, y }) => `M${px(x)} ${py(y)}${SYMBOLS[Number(colour) % SYMBOLS.length]}`,
  );
  return `<path d="${line}" ${pen}/><path d="${bars}" fill="none" stroke="${stroke}"/><path d="${symbols}" fill="${stroke}"/>`;
}

function legend(series: Series, i: number): string {
  const [x, y] = [LEFT + WIDTH + 14, TOP + 10 + 19 * i];
  const sample = (style: Series['style'], ...offsets: number[]): string =>
    drawn(
      { ...series, style, points: offsets.map((offset) => ({ x: x + offset, y })) },
      { px: Number, py: Number },
    );
  const { style } = series;
  const key =
    style === 'marks'
      ? sample(style, 9)
      : style === 'measured'
        ? sample(undefined, 0, 18) + sample(style, 9)
        : sample(style, 0, 9, 18);
  return key + text(x + 24, y + 4, series.name, '');
}

function rule(x: number, label: string): string {
  const characters = Array.from(label);
  const shown =
    characters.length > RULE_LENGTH ? `${characters.slice(0, RULE_LENGTH).join('')}…` : label;
  const halo = 'stroke="#fff" stroke-width="3" paint-order="stroke"';
  return `<path d="M${x} ${TOP}v${HEIGHT}" stroke="#000" stroke-dasharray="2 3"/>${text(-TOP - HEIGHT + 5, x + 12, shown, `font-size="11" transform="rotate(-90)" ${halo}`)}`;
}

export function chartCsv({ xLabel, yLabel, series, xTicks }: Chart): string {
  return rowsCsv(
    series.flatMap(({ name, points }) =>
      points
        .filter((point) => point !== undefined)
        .map(({ x, y, interval }) => ({
          series: name,
          [xLabel]: xTicks?.find((tick) => tick.x === x)?.label ?? short(x),
          [yLabel]: short(y),
          low: interval?.[0],
          high: interval?.[1],
        })),
    ),
  );
}
