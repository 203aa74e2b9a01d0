/** Text is only ever set as text, and only where it has changed, so that it can be selected and copied. */
import type { Level } from './trouble.js';

export function find<T extends Element>(
  kind: new () => T,
  selector: string,
  root: ParentNode = document,
): T {
  const found = root.querySelector(selector);
  if (!(found instanceof kind)) throw new Error(`the page has no ${selector}`);
  return found;
}

export const part = (selector: string, root?: ParentNode): HTMLElement =>
  find(HTMLElement, selector, root);

export function copyOf(template: string): HTMLElement {
  return part('*', document.importNode(find(HTMLTemplateElement, template).content, true));
}

export function element(tag: string, content: string | Node[], level?: Level): HTMLElement {
  const made = document.createElement(tag);
  made.append(...[content].flat());
  setLevel(made, level);
  return made;
}

export function setText(target: HTMLElement, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

/** For a box that may cut its text short. */
export function setLongText(target: HTMLElement, text: string): void {
  setText(target, text);
  target.title = text;
}

export function setLevel(target: HTMLElement, level?: Level): void {
  if (level) target.dataset.level = level;
  else delete target.dataset.level;
}

export function setChildren(parent: HTMLElement, children: readonly HTMLElement[]): void {
  children.forEach((child, i) => {
    const old = parent.children[i];
    if (!old) parent.append(child);
    else if (!old.isEqualNode(child)) old.replaceWith(child);
  });
  while (parent.children.length > children.length) parent.lastElementChild?.remove();
}

export type Fact = readonly [name: string, value: string, level?: Level];

export function factOf([name, value, level]: Fact): HTMLElement {
  return element('div', [element('dt', name), element('dd', value, level)]);
}
