/** One station's card: lock state, beam energies as a waterfall, link health and controls. */
import { colourOf, element, find, quantity, send } from './common.js';
import type { SiteStation, State } from './state.js';

const FULL_SCALE_DB = 30;
const STATES_A_SECOND = 10;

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
  const { id, beams = 0, rows, noise_floor_dbm = 0 } = station;
  parent.append(card);
  part('.name').textContent = id;
  part('.name').style.color = colourOf(index);
  const canvas = Object.assign(find(HTMLCanvasElement, 'canvas', card), {
    width: beams / (rows ?? 1),
    hidden: !beams,
    ...(rows && { height: rows }),
  });
  const axes = rows
    ? `${canvas.width} × ${rows} beams as the array sees them, the last second`
    : `Beam 1 to ${beams} across, the last 10 s down`;
  part('.axis').textContent = beams ? `${axes}; 0 to ${FULL_SCALE_DB} dB SNR` : '';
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

  function drawWaterfall(history: readonly State[], user: number): void {
    const context = canvas.getContext('2d');
    if (!context) return;
    context.clearRect(0, 0, beams, canvas.height);
    history.slice(rows ? -STATES_A_SECOND : -canvas.height).forEach(({ users }, i, { length }) => {
      for (const [beam, dbm] of Object.entries(users[user]?.stations[index]?.energies_dbm ?? {})) {
        const level = Math.min(1, Math.max(0, (dbm - noise_floor_dbm) / FULL_SCALE_DB));
        context.fillStyle = `hsl(${250 - 200 * level} 90% ${22 + 55 * level}%)`;
        const place = Number(beam) - 1;
        const row = rows ? rows - 1 - Math.floor(place / canvas.width) : length - 1 - i;
        context.fillRect(place % canvas.width, row, 1, 1);
      }
    });
  }

  return (history, user) => {
    const { users = [], links = [] } = history.at(-1) ?? {};
    const { state = '', snr_db, range_m } = users[user]?.stations[index] ?? {};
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
    drawWaterfall(history, user);
  };
}
