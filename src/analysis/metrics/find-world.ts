import { BeamlockError } from '../../core/errors.js';
import { loadScenario } from '../../sim/world/scenario.js';
import { World } from '../../sim/world/world.js';
import type { Site } from '../../site/schema.js';
import type { WorldFinder } from './score.js';

/**
 * Builds the mock world of a site again, to score a run on its mocks, in whichever process they were. Their
 * truth device names its world, so one that the site does not describe is never used.
 */
export async function worldFinderOf(
  site: Site,
  blocked?: Set<string>,
): Promise<WorldFinder | undefined> {
  let world: World;
  try {
    world = new World(await loadScenario(site), String(site.mock.seed), blocked);
  } catch (error) {
    // A site for real devices need not make a world: its path file may be gone, or its band uncovered.
    if (error instanceof BeamlockError) return undefined;
    throw error;
  }
  const { fingerprint } = world;
  return (result) =>
    result.world?.fingerprint === fingerprint
      ? { world, aheadS: result.world.timeS - result.timeS }
      : undefined;
}
