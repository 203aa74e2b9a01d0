/** Names on the plan, each where it hides no other. In a crowd, only the bold ones are sure of a place. */
import { fontOf, type Box, type Pen } from '../pen.js';
import type { Pair } from '../state.js';

const [HEIGHT_PX, CLEARANCE_PX] = [15, 11];
const EIGHTHS = [0, 1, -1, 2, -2, 3, -3, 4];

export interface Label {
  readonly text: string;
  readonly at: Pair;
  /** The side that it would best be on, anticlockwise from the right. */
  readonly sideRad: number;
  readonly colour: string;
  readonly isBold: boolean;
}

const overlap = (a: Box, b: Box): boolean =>
  a[0] < b[0] + b[2] && b[0] < a[0] + a[2] && a[1] < b[1] + b[3] && b[1] < a[1] + a[3];

export function drawLabels(pen: Pen, labels: readonly Label[], frame: Box): void {
  const [left, top, width, height] = frame;
  const taken: Box[] = [];
  // Beside another's mark, a name would seem to be that one's.
  const misleads = (box: Box, own: Pair): boolean =>
    labels.some(
      ({ at }) =>
        Math.hypot(at[0] - own[0], at[1] - own[1]) > CLEARANCE_PX &&
        overlap(box, [at[0] - 9, at[1] - 9, 18, 18]),
    );
  const fits = (box: Box): boolean =>
    box[0] >= left &&
    box[1] >= top &&
    box[0] + box[2] <= left + width &&
    box[1] + box[3] <= top + height &&
    !taken.some((other) => overlap(box, other));

  for (const { text, at, sideRad, colour, isBold } of labels.toSorted(
    (a, b) => +b.isBold - +a.isBold,
  )) {
    const wide = pen.widthOf(text, fontOf(isBold));
    const boxes = EIGHTHS.map((eighth): Box => {
      const angleRad = (Math.PI / 4) * (Math.round(sideRad / (Math.PI / 4)) + eighth);
      const [right, up] = [Math.cos(angleRad), Math.sin(angleRad)];
      return [
        at[0] + CLEARANCE_PX * right + ((Math.round(right) - 1) * wide) / 2,
        at[1] - CLEARANCE_PX * up - ((Math.round(up) + 1) * HEIGHT_PX) / 2,
        wide,
        HEIGHT_PX,
      ];
    });
    const box = boxes.find((each) => fits(each) && !misleads(each, at)) ?? (isBold && boxes[0]);
    if (!box) continue;
    taken.push(box);
    pen.text(text, [box[0], box[1] + HEIGHT_PX / 2], 'left', colour, fontOf(isBold));
  }
}
