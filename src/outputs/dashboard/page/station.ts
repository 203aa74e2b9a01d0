/** One station's card: lock state, beam energies as a waterfall, link health and controls. */
import { colourOf, element, find, quantity, send } from './common.js';
import type { SiteStation, State } from './state.js';
import { makeWaterfall } from './waterfall.js';

const RECENT_STATES = 10;

export function makeCard(
  parent: HTMLElement,
  station: SiteStation,
  index: number,
): (history: readonly State[], user: number) => void {
  const card = find(
    HTMLElement,
    'section',
    find(HTMLTemplateElement, '#station').content,
  ).cloneNode(true) as HTMLElement;
  const part = (selector: string): HTMLElement => find(HTMLElement, selector, card);
  const { id, beams = 0 } = station;
  parent.append(card);
  part('.name').textContent = id;
  part('.name').style.color = colourOf(index);
  const drawWaterfall = makeWaterfall(
    find(HTMLCanvasElement, 'canvas', card),
    part('.axis'),
    station,
  );
  for (const selector of ['input', '.steer', '[value=release]']) part(selector).hidden = !beams;

  part('form').onsubmit = (event) => {
    event.preventDefault();
    send({
      kind: 'steer',
      station: id,
      aoa_deg: find(HTMLInputElement, 'input', card).valueAsNumber,
    });
  };
  card.querySelectorAll<HTMLButtonElement>('button[value]').forEach((button) => {
    button.onclick = () => send({ kind: button.value, station: id });
  });

  return (history, user) => {
    const { users = [], links = [] } = history.at(-1) ?? {};
    const shown = history.map((each) => each.users[user]?.stations[index]);
    const { state = '' } = shown.at(-1) ?? {};
    // Slow devices have nothing new in most slots.
    const recent = shown.slice(-RECENT_STATES);
    const [snr_db, range_m] = (['snr_db', 'range_m'] as const).map(
      (key) => recent.findLast((each) => each?.[key] !== undefined)?.[key],
    );
    part('.state').textContent = part('.state').dataset.state = state;
    part('.signal').textContent =
      `${users[user]?.serving === id ? 'serving · ' : ''}${quantity(snr_db, 0, 'dB')} · ${quantity(range_m, 2, 'm')}`;
    part('.links').replaceChildren(
      ...links
        .filter(({ device }) => device.startsWith(`${id}/`))
        .map(({ device, up, problem = 'down', timeouts, bad_lines }) =>
          element(
            'span',
            `${device.slice(id.length + 1)}: ${up ? `up, ${timeouts} timeouts, ${bad_lines} bad` : problem}. `,
            !up,
          ),
        ),
    );
    drawWaterfall(shown);
  };
}
