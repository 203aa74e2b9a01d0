import { BeamlockError } from '../../core/errors.js';
import { loadScenario } from '../../sim/world/scenario.js';
import { World } from '../../sim/world/world.js';
import type { Site } from '../../site/schema.js';
import type { WorldFinder } from './score.js';

/**
 * Builds the mock world of a site again, to score a run on its mocks, in whichever process they were. Their
 * truth device names its world, so one that the site does not describe is never used.
 */
export async function worldFinderOf(site: Site): Promise<WorldFinder | undefined> {
  let world: World;
  try {
    world = new World(await loadScenario(site), String(site.mock.seed));
  } catch (error) {
    // A site for real devices need not make a world: its path file may be gone, or its band uncovered.
    if (error instanceof BeamlockError) return undefined;
    throw error;
  }
  const { fingerprint } = world;
  return ({ world: named, timeS }) => {
    if (named?.fingerprint !== fingerprint) return undefined;
    world.blocked = new Set(named.blocked);
    return { world, aheadS: named.timeS - timeS };
  };
}
