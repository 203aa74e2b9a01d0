/** A line chart as SVG that stands alone, with its data as CSV. */
import type { Vec2 } from '../../core/maths/geometry.js';

export interface Series {
  readonly name: string;
  /** A gap breaks the line. */
  readonly points: readonly (Vec2 | undefined)[];
  readonly colour: number | 'grey';
  readonly style?: 'dashed' | 'marks';
}

export interface Chart {
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
  readonly series: readonly Series[];
  /** Both axes are in metres, at one scale. */
  readonly toScale?: boolean;
  readonly yRange?: readonly [number, number];
}

/** Okabe and Ito's colours, which stay apart for colour-blind eyes. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9'];
const [LEFT, TOP, WIDTH, HEIGHT, LEGEND] = [62, 32, 380, 270, 130];
const MAX_LEGEND = 14;

export const escaped = (text: string): string =>
  text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
const short = (value: number): number => Number(value.toPrecision(7));

function extent(values: readonly number[]): readonly [number, number] {
  const low = values.reduce((a, b) => Math.min(a, b), values[0] ?? 0);
  const high = values.reduce((a, b) => Math.max(a, b), low);
  return high - low > 1e-9 ? [low, high] : [low - 1, high + 1];
}

function ticks([low, high]: readonly [number, number]): number[] {
  const decade = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = decade * ([1, 2, 5].find((factor) => (high - low) / (factor * decade) <= 7) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) =>
    short((first + i) * step),
  );
}

export function chartSvg({ title, xLabel, yLabel, series, toScale, yRange }: Chart): string {
  const all = series.flatMap(({ points }) => points).filter((point) => point !== undefined);
  let [xs, ys] = [extent(all.map(({ x }) => x)), yRange ?? extent(all.map(({ y }) => y))];
  if (toScale) {
    const perPixel = 1.1 * Math.max((xs[1] - xs[0]) / WIDTH, (ys[1] - ys[0]) / HEIGHT);
    const about = ([low, high]: typeof xs, pixels: number): typeof xs => [
      (low + high - perPixel * pixels) / 2,
      (low + high + perPixel * pixels) / 2,
    ];
    [xs, ys] = [about(xs, WIDTH), about(ys, HEIGHT)];
  }
  const px = (x: number): number => short(LEFT + (WIDTH * (x - xs[0])) / (xs[1] - xs[0]));
  const py = (y: number): number => short(TOP + (HEIGHT * (ys[1] - y)) / (ys[1] - ys[0]));
  const text = (
    x: number,
    y: number,
    content: string | number,
    attributes = 'text-anchor="middle"',
  ): string => `<text x="${x}" y="${y}" ${attributes}>${escaped(String(content))}</text>`;

  const lines = series.map(({ name, points, colour, style }, i) => {
    const stroke = colour === 'grey' ? '#555' : (COLOURS[colour % COLOURS.length] ?? '');
    const pen = `fill="none" stroke="${stroke}" stroke-linecap="${style === 'marks' ? 'square' : 'round'}" stroke-width="${style === 'marks' ? 8 : 1.6}"${style === 'dashed' ? ' stroke-dasharray="3 4"' : ''}`;
    const path = points.map((point, k) =>
      !point
        ? ''
        : points[k - 1] && style !== 'marks'
          ? `L${px(point.x)} ${py(point.y)}`
          : `M${px(point.x)} ${py(point.y)}h0.01`,
    );
    const y = TOP + 10 + 19 * i;
    const key = `<path d="M${LEFT + WIDTH + 14} ${y}h${style === 'marks' ? 0.01 : 18}" ${pen}/>${text(LEFT + WIDTH + 38, y + 4, name, '')}`;
    return `<path d="${path.join('')}" ${pen}/>${i < MAX_LEGEND ? key : ''}`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" role="img" viewBox="0 0 ${LEFT + WIDTH + LEGEND} ${TOP + HEIGHT + 46}" font-family="Helvetica, Arial, sans-serif" font-size="13"><title>${escaped(title)}</title>`,
    text(LEFT + WIDTH / 2, 18, title, 'text-anchor="middle" font-weight="bold"'),
    ...ticks(xs).map(
      (x) =>
        `<path d="M${px(x)} ${TOP}v${HEIGHT}" stroke="#e4e4e4"/>${text(px(x), TOP + HEIGHT + 17, x)}`,
    ),
    ...ticks(ys).map(
      (y) =>
        `<path d="M${LEFT} ${py(y)}h${WIDTH}" stroke="#e4e4e4"/>${text(LEFT - 6, py(y) + 4, y, 'text-anchor="end"')}`,
    ),
    `<rect x="${LEFT}" y="${TOP}" width="${WIDTH}" height="${HEIGHT}" fill="none" stroke="#000"/>`,
    text(LEFT + WIDTH / 2, TOP + HEIGHT + 38, xLabel),
    text(-TOP - HEIGHT / 2, 16, yLabel, 'text-anchor="middle" transform="rotate(-90)"'),
    ...lines,
    '</svg>',
  ].join('');
}

export function chartCsv({ xLabel, yLabel, series }: Chart): string {
  const quoted = (text: string): string => `"${text.replaceAll('"', '""')}"`;
  const rows = series.flatMap(({ name, points }) =>
    points.flatMap((point) =>
      point ? [`${quoted(name)},${short(point.x)},${short(point.y)}\n`] : [],
    ),
  );
  return `series,${quoted(xLabel)},${quoted(yLabel)}\n${rows.join('')}`;
}
