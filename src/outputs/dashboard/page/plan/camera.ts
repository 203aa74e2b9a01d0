/** Which part of the floor the plan shows. */
import type { Box } from '../pen.js';
import type { Pair } from '../state.js';
import { extentOf } from '../ticks.js';

/** Room for the stations' names. */
const MARGIN_PX = 36;
/** A site of one point is shown this wide. */
const POINT_SITE_M = 2;
/** A fitted view stays until a point comes this near its edge, or it could be this much larger. */
const [EDGE_PX, SLACK] = [10, 1.5];
/** In pixels a metre: from a town to a millimetre. */
const [MIN_SCALE, MAX_SCALE] = [0.01, 50_000];

export class Camera {
  mode: 'fit' | 'follow' | 'free' = 'fit';
  /** Pixels a metre. */
  scale = MIN_SCALE;
  private centre: Pair = [0, 0];
  private box: Box = [0, 0, 0, 0];
  /** The pixel at which `centre` is shown. */
  private middle: Pair = [0, 0];
  private isFitted = false;

  /** Call it before each drawing. */
  frame(box: Box, points: readonly Pair[], followed?: Pair): void {
    this.isFitted &&= this.mode === 'fit' && String(box) === String(this.box);
    this.box = box;
    this.middle = [box[0] + box[2] / 2, box[1] + box[3] / 2];
    if (this.mode === 'fit') this.fit(points);
    if (this.mode === 'follow') this.centre = followed ?? this.centre;
  }

  refit(): void {
    [this.mode, this.isFitted] = ['fit', false];
  }

  pixel([x, y]: Pair): Pair {
    const { middle, centre, scale } = this;
    return [middle[0] + (x - centre[0]) * scale, middle[1] - (y - centre[1]) * scale];
  }

  place([x, y]: Pair): Pair {
    const { middle, centre, scale } = this;
    return [centre[0] + (x - middle[0]) / scale, centre[1] - (y - middle[1]) / scale];
  }

  /** What is under the pixel `about` stays there, unless a user is followed. */
  zoom(factor: number, about?: Pair): void {
    const anchor = about && this.mode !== 'follow' ? this.place(about) : undefined;
    this.scale = limited(this.scale * factor);
    if (this.mode === 'fit') this.mode = 'free';
    if (!anchor || !about) return;
    const [x, y] = this.pixel(anchor);
    this.drag([about[0] - x, about[1] - y]);
  }

  drag([right, down]: Pair): void {
    this.mode = 'free';
    this.centre = this.place([this.middle[0] - right, this.middle[1] - down]);
  }

  private fit(points: readonly Pair[]): void {
    const [left, right] = extentOf(points.map(([x]) => x));
    const [bottom, top] = extentOf(points.map(([, y]) => y));
    const [x, y, width, height] = this.box;
    const least = right > left || top > bottom ? 0 : POINT_SITE_M;
    const scale = limited(
      Math.min(
        (width - 2 * MARGIN_PX) / Math.max(least, right - left),
        (height - 2 * MARGIN_PX) / Math.max(least, top - bottom),
      ),
    );
    const [[x0, y0], [x1, y1]] = [this.pixel([left, top]), this.pixel([right, bottom])];
    const holdsAll = Math.min(x0 - x, y0 - y, x + width - x1, y + height - y1) >= EDGE_PX;
    if (this.isFitted && holdsAll && scale < SLACK * this.scale) return;
    [this.scale, this.centre, this.isFitted] = [
      scale,
      [(left + right) / 2, (bottom + top) / 2],
      true,
    ];
  }
}

const limited = (scale: number): number => Math.min(MAX_SCALE, Math.max(MIN_SCALE, scale || 0));
