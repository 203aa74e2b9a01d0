/** Moves the plan by wheel, drag, keys and buttons. */
import { part } from '../dom.js';
import type { Pair } from '../state.js';
import type { Camera } from './camera.js';

const [BUTTON_ZOOM, WHEEL_PX_A_DOUBLING, KEY_PX] = [2, 300, 40];
const ARROWS: Record<string, Pair> = {
  ArrowLeft: [KEY_PX, 0],
  ArrowRight: [-KEY_PX, 0],
  ArrowUp: [0, KEY_PX],
  ArrowDown: [0, -KEY_PX],
};

export function watchGestures(canvas: HTMLCanvasElement, camera: Camera, redraw: () => void): void {
  const moving =
    <E extends Event>(move: (event: E) => unknown) =>
    (event: E): void => {
      move(event);
      event.preventDefault();
      redraw();
    };
  part('#zoom-in').onclick = moving(() => camera.zoom(BUTTON_ZOOM));
  part('#zoom-out').onclick = moving(() => camera.zoom(1 / BUTTON_ZOOM));
  part('#fit').onclick = moving(() => camera.refit());
  part('#follow').onclick = moving(
    () => (camera.mode = camera.mode === 'follow' ? 'free' : 'follow'),
  );
  canvas.onwheel = moving(({ deltaY, offsetX, offsetY }: WheelEvent) =>
    camera.zoom(2 ** (-deltaY / WHEEL_PX_A_DOUBLING), [offsetX, offsetY]),
  );
  canvas.onpointerdown = ({ pointerId }) => canvas.setPointerCapture(pointerId);
  canvas.onpointermove = (event) => {
    if (canvas.hasPointerCapture(event.pointerId))
      moving(() => camera.drag([event.movementX, event.movementY]))(event);
  };
  canvas.onkeydown = (event) => {
    const step = ARROWS[event.key];
    if (step) moving(() => camera.drag(step))(event);
  };
}
