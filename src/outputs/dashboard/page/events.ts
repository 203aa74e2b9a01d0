import { element, part, setChildren } from './dom.js';
import { clock } from './format.js';
import type { View } from './view.js';

export function showEvents({ state: { events } }: View): void {
  const items = events.toReversed().map(({ time_s, kind, trouble, finding, message }) => {
    const content = [element('time', clock(time_s)), element('span', message)];
    // An error of pose is no trouble once it is learnt.
    const item = element('li', content, trouble && finding !== 'pose' ? 'warning' : undefined);
    item.dataset.kind = kind;
    return item;
  });
  setChildren(part('#events'), items);
}
