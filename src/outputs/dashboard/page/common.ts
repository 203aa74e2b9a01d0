/** What the parts of the page share. */

export const INK = '#e8edf2';
export const TRUTH = '#5ee08a';
export const DIM = '#9fb0c0';
export const GRID = '#263240';
/** Okabe and Ito's colours, which stay apart for colour-blind eyes. */
const COLOURS = ['#56b4e9', '#e69f00', '#cc79a7', '#009e73', '#f0e442', '#d55e00'];

export const colourOf = (station: number): string => COLOURS[station % COLOURS.length] ?? INK;

export function find<T extends Element>(
  kind: new () => T,
  selector: string,
  root: ParentNode = document,
): T {
  const found = root.querySelector(selector);
  if (!(found instanceof kind)) throw new Error(`the page has no ${selector}`);
  return found;
}

/** Text is only ever set as text. */
export function element(tag: string, text: string, trouble = false): HTMLElement {
  return Object.assign(document.createElement(tag), {
    textContent: text,
    className: trouble ? 'trouble' : '',
  });
}

export function quantity(value: number | undefined, decimals: number, unit: string): string {
  return value === undefined ? '–' : `${value.toFixed(decimals)} ${unit}`;
}

export const headers: Record<string, string> = location.hash
  ? { authorization: `Bearer ${decodeURIComponent(location.hash.slice(1))}` }
  : {};

export function complain(message: string): void {
  find(HTMLElement, '#problem').textContent = message;
}

export async function failureOf(response: Response): Promise<string> {
  return ((await response.json()) as { error?: string }).error ?? '';
}

export function send(command: object): void {
  fetch('api/command', { method: 'POST', headers, body: JSON.stringify(command) })
    .then(failureOf)
    .then(complain, () => complain('The command did not arrive.'));
}
