/** Four plots. Each shows the next quantity that the run gives, until the user chooses one for it. */
import { copyOf, element, find, part, setLongText } from '../dom.js';
import type { State } from '../state.js';
import type { Panel, View } from '../view.js';
import { Chart } from './chart.js';
import { quantitiesOf, type Quantity } from './quantities.js';

const PLOTS = 4;

export function makePlots(site: State['site']): Panel {
  const quantities = quantitiesOf(site);
  const given = new Set<Quantity>();
  const plots = Array.from({ length: PLOTS }, () => makePlot(quantities));
  return (view) => {
    for (const quantity of quantities)
      if (!given.has(quantity) && hasValues(quantity, view)) given.add(quantity);
    const best = quantities.toSorted((a, b) => Number(given.has(b)) - Number(given.has(a)));
    plots.forEach((plot, i) => plot(view, best[i] as Quantity));
  };
}

function hasValues({ lines }: Quantity, { past, user }: View): boolean {
  return lines.some((valuesOf) => valuesOf(past, user).some((value) => value !== undefined));
}

function makePlot(quantities: readonly Quantity[]): (view: View, offered: Quantity) => void {
  const figure = part('#plots').appendChild(copyOf('#plot'));
  const choice = find(HTMLSelectElement, 'select', figure);
  choice.append(...quantities.map(({ label }) => element('option', label)));
  let chosen: Quantity | undefined;
  let chart: Chart | undefined;
  choice.onchange = () => (chosen = quantities[choice.selectedIndex]);

  return (view, offered) => {
    const quantity = chosen ?? offered;
    if (chart?.quantity !== quantity) {
      chart?.remove();
      chart = new Chart(part('div', figure), quantity);
      choice.value = quantity.label;
    }
    chart.draw(view);
    setLongText(part('figcaption', figure), captionOf(quantity, view));
  };
}

function captionOf(quantity: Quantity, view: View): string {
  const { state, past, user, station } = view;
  const { kind, lines } = quantity;
  if (!hasValues(quantity, view)) return `none in the last ${past.spanS} s`;
  if (kind === 'loop') return 'the worst of each 0.1 s';
  if (kind === 'stations')
    return `━ ${state.site.stations[station]?.id ?? ''}${lines.length > 1 ? '\u2003─ the others' : ''}`;
  const hasTruth = hasValues({ ...quantity, lines: lines.slice(1) }, view);
  return `━ ${state.users[user]?.ue ?? ''}${hasTruth ? '\u2003┅ truth' : ''}`;
}
