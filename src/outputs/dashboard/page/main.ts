/** Follows the state stream, and wires up the controls. */
import { complain, element, failureOf, find, headers, quantity, send } from './common.js';
import { drawPlan } from './plan.js';
import { makePlots } from './plots.js';
import type { State } from './state.js';
import { makeCard } from './station.js';

/** Thirty seconds, at ten states a second. */
const HISTORY = 300;
const RETRY_MS = 1000;

const byId = (id: string): HTMLElement => find(HTMLElement, `#${id}`);
const userChoice = find(HTMLSelectElement, '#user');
const seek = find(HTMLInputElement, '#seek');
const speed = find(HTMLInputElement, '#speed');
let history: State[] = [];
let views: ReturnType<typeof makePlots>[] | undefined;

function build({ run, tracker, mode, site, users, replay }: State): NonNullable<typeof views> {
  byId('run').textContent = `${tracker} on ${mode} · ${run}`;
  userChoice.replaceChildren(...users.map(({ ue }) => element('option', ue)));
  if (replay) Object.assign(seek, { min: replay.start_s, max: replay.end_s });
  speed.valueAsNumber = replay?.speed ?? 1;
  const cards = site.stations.map((station, i) => makeCard(byId('stations'), station, i));
  document
    .querySelectorAll<HTMLElement>('[data-modes]')
    .forEach((part) => (part.hidden = !part.dataset.modes?.includes(mode)));
  return [...cards, makePlots(byId('plots'), site)];
}

type Readout = [name: string, value: string, trouble?: boolean];

function showReadouts(
  { site, time_s, users, figures, recording, influx }: State,
  user: number,
): void {
  const aoaDeg = users[user]?.stations[0]?.tracked_aoa_deg;
  const { position_m, z_m, error_m } = users[user] ?? {};
  const angle: Readout[] = [
    ['Angle', aoaDeg === undefined ? 'searching' : `${aoaDeg.toFixed(1)}°`, aoaDeg === undefined],
  ];
  const place: Readout[] = [
    [
      'Position',
      position_m
        ? `${[...position_m, z_m ?? []]
            .flat()
            .map((value) => value.toFixed(2))
            .join(', ')} m`
        : 'lost',
      !position_m,
    ],
    ['Error', quantity(error_m && 100 * error_m, 1, 'cm')],
  ];
  const readouts: Readout[] = [
    ['Time', quantity(time_s, 2, 's')],
    ...(site.angle_only ? angle : place),
    figures.aligned_pct === undefined
      ? ['On strongest beam', quantity(figures.strongest_pct, 1, '%')]
      : ['Aligned', quantity(figures.aligned_pct, 1, '%')],
    ['Success', quantity(figures.success_pct, 1, '%')],
    ['Missed slots', String(figures.missed_slots)],
    ['Recording', recording, recording === 'failed'],
    [
      'InfluxDB',
      influx?.dropped ? `${influx.dropped} dropped` : (influx?.state ?? 'off'),
      influx && (influx.state !== 'ok' || influx.dropped > 0),
    ],
  ];
  byId('readouts').replaceChildren(
    ...readouts.map(([name, value, trouble]) => {
      const readout = element('div', '');
      readout.append(element('dt', name), element('dd', value, trouble));
      return readout;
    }),
  );
}

function show(state: State): void {
  const { run, time_s, events, paused } = state;
  if (time_s === undefined) return;
  if (run !== (history[0]?.run ?? run)) location.reload();
  history = [
    ...history.filter((earlier) => (earlier.time_s ?? 0) < time_s).slice(1 - HISTORY),
    state,
  ];
  views ??= build(state);
  const user = userChoice.selectedIndex;
  for (const view of views) view(history, user);
  drawPlan(find(HTMLCanvasElement, '#plan'), history);
  showReadouts(state, user);
  byId('pause').textContent = paused ? 'Resume' : 'Pause';
  if (document.activeElement !== seek) seek.valueAsNumber = time_s;
  byId('events').replaceChildren(
    ...events
      .toReversed()
      .map((event) =>
        element('li', `${event.time_s.toFixed(2)} s · ${event.message}`, event.trouble),
      ),
  );
}

/** EventSource cannot send a token, so the stream is read by hand. Only the newest state is drawn. */
async function follow(): Promise<void> {
  const response = await fetch('api/stream', { headers });
  if (!response.ok || !response.body) {
    complain(await failureOf(response));
    return;
  }
  complain('');
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let partial = '', chunk; !(chunk = await reader.read()).done;) {
    const messages = (partial + chunk.value).split('\n\n');
    partial = messages.pop() ?? '';
    const newest = messages.at(-1);
    if (newest) show(JSON.parse(newest.slice('data: '.length)) as State);
  }
}

byId('pause').onclick = () => send({ kind: history.at(-1)?.paused ? 'resume' : 'pause' });
for (const kind of ['reacquire', 'step']) byId(kind).onclick = () => send({ kind });
seek.onchange = () => send({ kind: 'seek', time_s: seek.valueAsNumber });
speed.onchange = () => send({ kind: 'speed', speed: speed.valueAsNumber });
byId('mark').onsubmit = (event) => {
  event.preventDefault();
  send({ kind: 'mark', text: find(HTMLInputElement, '#mark input').value });
};

for (;;) {
  await follow().catch(() => complain('Not connected: the run may have ended.'));
  await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
}
