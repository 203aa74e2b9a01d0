import { join } from 'node:path';
import { trial } from '../../src/analysis/experiment/trial.js';
import { Tally } from '../../src/analysis/metrics/summary.js';
import { loadTracker } from '../../src/api/plugins.js';
import { withMockArrays } from '../../src/sim/mock-lab.js';
import { loadScenario } from '../../src/sim/world/scenario.js';
import { loadSite } from '../../src/site/load.js';
import { ROOT } from './cli.js';

export const shipped = (name) => join(ROOT, 'config', `${name}.yaml`);

/** A shipped site, with some of its keys or of its mock section's keys replaced. */
export function variant(name, { mock, ...changes } = {}) {
  const site = loadSite(shipped(name));
  return loadSite({ ...site, ...changes, mock: { ...site.mock, ...mock } });
}

/** The slots of one run in the bare mock world. */
export async function simulate(site, slots) {
  const scenario = await loadScenario({ ...withMockArrays(site), experiment: { slots } });
  return [...trial(scenario, await loadTracker(site.tracker), 0)];
}

export function figuresOf(layout, slots) {
  const tally = new Tally(layout);
  for (const slot of slots) tally.add(slot);
  return tally.figures();
}
