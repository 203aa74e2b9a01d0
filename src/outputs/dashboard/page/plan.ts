/** The floor plan, to scale. */
import { colourOf, DIM, GRID, INK, TRUTH } from './common.js';
import type { Pair, State, UserState } from './state.js';

const MARGIN_PX = 56;
const RADIANS = Math.PI / 180;

export function drawPlan(canvas: HTMLCanvasElement, history: readonly State[]): void {
  const state = history.at(-1);
  const { clientWidth: width, clientHeight: height } = canvas;
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const context = canvas.getContext('2d');
  if (!state || !context) return;
  context.scale(devicePixelRatio, devicePixelRatio);

  const { stations, obstacles_m } = state.site;
  const tracks = state.users.map((_, i) =>
    history.flatMap(({ users }) => (users[i]?.position_m ? [users[i].position_m] : [])),
  );
  const plan = new Plan(context, width, height, [
    ...stations.map(({ position_m }) => position_m),
    ...obstacles_m.flat(),
    ...tracks.flat(),
  ]);
  plan.grid();
  for (const wall of obstacles_m) plan.line(wall, DIM, 6);
  stations.forEach(({ id, position_m: [x, y], orientation_deg }, i) => {
    for (const { position_m, stations: seen } of state.users) {
      const { pointing_deg, state: lock, fix_m } = seen[i] ?? {};
      if (fix_m) plan.text('×', fix_m, colourOf(i), 28);
      if (pointing_deg === undefined) continue;
      const reachM =
        1.1 * (position_m ? Math.hypot(position_m[0] - x, position_m[1] - y) : 100 / plan.scale);
      const bearingRad = (orientation_deg - pointing_deg) * RADIANS;
      plan.line(
        [
          [x, y],
          [x + reachM * Math.cos(bearingRad), y + reachM * Math.sin(bearingRad)],
        ],
        colourOf(i),
        2,
        lock === 'locked' ? [] : [6, 6],
      );
    }
    plan.text('■', [x, y], colourOf(i), 22);
    plan.text(id, [x, y], colourOf(i), 20, -24);
  });
  state.users.forEach((user, i) => plan.user(user, tracks[i] ?? []));
}

class Plan {
  /** Pixels per metre. */
  readonly scale: number;
  private readonly centre: Pair;

  constructor(
    private readonly context: CanvasRenderingContext2D,
    private readonly width: number,
    private readonly height: number,
    points: readonly Pair[],
  ) {
    const extent = (axis: 0 | 1): Pair => [
      Math.floor(Math.min(...points.map((p) => p[axis])) - 1),
      Math.ceil(Math.max(...points.map((p) => p[axis])) + 1),
    ];
    const [[left, right], [bottom, top]] = [extent(0), extent(1)];
    this.scale = Math.max(
      1e-6,
      Math.min(
        (width - 2 * MARGIN_PX) / (right - left),
        (height - 1.5 * MARGIN_PX) / (top - bottom),
      ),
    );
    this.centre = [(left + right) / 2, (bottom + top) / 2];
  }

  grid(): void {
    const {
      scale,
      width,
      height,
      centre: [x, y],
    } = this;
    const decade = 10 ** Math.floor(Math.log10(70 / scale));
    const stepM = decade * ([1, 2, 5].find((factor) => factor * decade * scale >= 70) ?? 10);
    const [halfX, halfY] = [(width / 2 - MARGIN_PX) / scale, (height / 2 - 24) / scale];
    const label = (valueM: number): string => `${Number(valueM.toPrecision(8))} m`;
    for (let n = Math.ceil((x - halfX) / stepM); n * stepM <= x + halfX; n++) {
      this.line(
        [
          [n * stepM, y - halfY],
          [n * stepM, y + halfY],
        ],
        GRID,
        1,
      );
      this.text(label(n * stepM), [n * stepM, y - halfY], DIM, 15, 14);
    }
    for (let n = Math.ceil((y - halfY) / stepM); n * stepM <= y + halfY; n++) {
      this.line(
        [
          [x - halfX, n * stepM],
          [x + halfX, n * stepM],
        ],
        GRID,
        1,
      );
      this.text(label(n * stepM), [x - halfX - 28 / scale, n * stepM], DIM, 15);
    }
  }

  user({ ue, position_m, true_position_m, ellipse }: UserState, track: readonly Pair[]): void {
    this.line(track, INK, 1.5);
    if (true_position_m) this.oval(true_position_m, 11, 11, 0, TRUTH);
    if (!position_m) return;
    if (ellipse)
      this.oval(
        position_m,
        3 * ellipse.major_m * this.scale,
        3 * ellipse.minor_m * this.scale,
        ellipse.angle_deg,
        INK,
      );
    this.text('●', position_m, INK, 12);
    this.text(ue, position_m, INK, 20, -26);
  }

  line(points: readonly Pair[], colour: string, widthPx: number, dashes: number[] = []): void {
    const path = new Path2D();
    for (const point of points) path.lineTo(...this.pixel(point));
    this.stroke(path, colour, widthPx, dashes);
  }

  text(text: string, at: Pair, colour: string, sizePx: number, downPx = 0): void {
    const [x, y] = this.pixel(at);
    Object.assign(this.context, {
      fillStyle: colour,
      font: `${sizePx}px system-ui, sans-serif`,
      textAlign: 'center',
      textBaseline: 'middle',
    });
    this.context.fillText(text, x, y + downPx);
  }

  private oval(at: Pair, majorPx: number, minorPx: number, angleDeg: number, colour: string): void {
    const path = new Path2D();
    path.ellipse(...this.pixel(at), majorPx, minorPx, -angleDeg * RADIANS, 0, 2 * Math.PI);
    this.stroke(path, colour, 2, []);
  }

  private stroke(path: Path2D, colour: string, widthPx: number, dashes: number[]): void {
    Object.assign(this.context, { strokeStyle: colour, lineWidth: widthPx }).setLineDash(dashes);
    this.context.stroke(path);
  }

  private pixel([x, y]: Pair): Pair {
    return [
      this.width / 2 + (x - this.centre[0]) * this.scale,
      this.height / 2 - (y - this.centre[1]) * this.scale,
    ];
  }
}
