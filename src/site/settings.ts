/** Changes to a site by dotted keys, as `--set` and `--sweep` make them. */
import { BeamlockError } from '../core/errors.js';
import { validate } from './input/yaml.js';
import { siteSchema } from './rules.js';
import type { Site } from './schema.js';

/** Such as `{ 'mock.tx_power_dbm': 20 }`. An entry of a list is named by its id, by its place from 0, or by `*`. */
export type Settings = Readonly<Record<string, unknown>>;

type Branch = Record<string, unknown>;

const isBranch = (value: unknown): value is Branch => typeof value === 'object' && value !== null;

/** A value of null takes a key back to its default. */
export function withSettings(site: Site, settings: Settings = {}): Site {
  const entries = Object.entries(settings);
  if (entries.length === 0) return site;
  const changed = structuredClone(site) as Branch;
  for (const [key, value] of entries)
    assign(changed, key.replace(/\[(\w+|\*)\]/g, '.$1'), value, key);
  const given = entries.map(([key, value]) => `${key}=${textOf(value)}`).join(' ');
  return validate(changed, siteSchema, 'BAD_SITE', () => `with ${given}`);
}

export function textOf(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}

function assign(branch: Branch, path: string, value: unknown, key: string): void {
  const refuse = (reason: string): never => {
    throw new BeamlockError('BAD_ARGUMENT', `cannot set ${key}: ${reason}`);
  };
  const { step, names } = firstStep(branch, path);
  const rest = path.slice(step.length + 1);
  if (step === '' || step in Object.prototype) refuse(`"${step}" is no key of a site`);
  if (names.length === 0) {
    const known = Object.entries(branch).map(([place, entry]) => idOf(entry) ?? place);
    refuse(`there is no "${step}" in that list; use one of ${['*', ...known].join(', ')}`);
  }
  for (const name of names) {
    if (step === path) {
      if (value === null) Reflect.deleteProperty(branch, name);
      else branch[name] = structuredClone(value);
      continue;
    }
    const child = (branch[name] ??= {});
    if (!isBranch(child)) return refuse(`${step} is ${textOf(child)}, and has no keys`);
    // A change to every station's array gives none to a station that has only a radio.
    const [next = '', deeper] = rest.split('.');
    const isAbsent = (each: string): boolean => !isBranch(branch[each]) || !(next in branch[each]);
    if (step === '*' && deeper !== undefined && isAbsent(name) && !names.every(isAbsent)) continue;
    assign(child, rest, value, key);
  }
}

/** The start of `path`, and the keys of `branch` that it names. An id may have dots in it. */
function firstStep(branch: Branch, path: string): { step: string; names: string[] } {
  const [step = ''] = path.split('.');
  if (step === '*') return { step, names: Object.keys(branch) };
  if (!Array.isArray(branch)) return { step, names: [step] };
  for (const [place, entry] of Object.entries(branch)) {
    const id = idOf(entry);
    if (id !== undefined && `${path}.`.startsWith(`${id}.`)) return { step: id, names: [place] };
  }
  return { step, names: /^\d+$/.test(step) && Number(step) < branch.length ? [step] : [] };
}

function idOf(entry: unknown): string | undefined {
  return isBranch(entry) && typeof entry.id === 'string' ? entry.id : undefined;
}
