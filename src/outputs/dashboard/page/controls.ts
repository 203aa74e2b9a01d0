/** The bar that controls the whole run or replay. */
import { send } from './connection.js';
import { element, find, part, setText } from './dom.js';
import type { State } from './state.js';
import type { Panel } from './view.js';

export function makeControls({ mode, users, replay }: State): Panel {
  const seek = find(HTMLInputElement, '#seek');
  const speed = find(HTMLInputElement, '#speed');
  document
    .querySelectorAll<HTMLElement>('[data-modes]')
    .forEach((group) => (group.hidden = !group.dataset.modes?.includes(mode)));
  part('#user').replaceChildren(...users.map(({ ue }) => element('option', ue)));
  part('#users').hidden = users.length < 2;
  if (replay) Object.assign(seek, { min: replay.start_s, max: replay.end_s });

  for (const kind of ['reacquire', 'step']) part(`#${kind}`).onclick = () => send({ kind });
  part('#mark').onsubmit = (event) => {
    event.preventDefault();
    send({ kind: 'mark', text: find(HTMLInputElement, '#mark input').value });
  };
  speed.onchange = () => send({ kind: 'speed', speed: speed.valueAsNumber });
  seek.onchange = () => {
    // The slider keeps fewer digits than a time has, and could stop just short of the last slot.
    const isAtEnd = replay && replay.end_s - seek.valueAsNumber < 1e-4;
    send({ kind: 'seek', time_s: isAtEnd ? replay.end_s : seek.valueAsNumber });
  };

  return ({ state: { paused, time_s = 0, replay } }) => {
    setText(part('#pause'), paused ? 'Resume' : 'Pause');
    part('#pause').onclick = () => send({ kind: paused ? 'resume' : 'pause' });
    if (!seek.matches(':active')) seek.valueAsNumber = time_s;
    if (replay && document.activeElement !== speed) speed.valueAsNumber = replay.speed;
  };
}
