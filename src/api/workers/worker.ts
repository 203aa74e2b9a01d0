/** A process that runs blocks of an experiment for its parent. */
import { runBlock, type Block, type BlockResult } from '../../analysis/experiment/block.js';
import { BeamlockError, messageOf, type ErrorCode } from '../../core/errors.js';
import { loadScenario, type Scenario } from '../../sim/world/scenario.js';
import type { Site } from '../../site/schema.js';
import { loadTracker } from '../plugins.js';

export interface Job {
  readonly site: Site;
  readonly tracker: string;
  readonly block: Block;
}

export type Answer = { result: BlockResult } | { code: ErrorCode; message: string };

let scenario: Scenario | undefined;

async function answer({ site, tracker, block }: Job): Promise<Answer> {
  try {
    scenario ??= await loadScenario(site);
    return { result: runBlock(scenario, await loadTracker(tracker), block) };
  } catch (error) {
    if (error instanceof BeamlockError) return { code: error.code, message: error.message };
    return {
      code: 'PLUGIN_FAILED',
      message: `tracker ${tracker}: ${(error as Error).stack ?? messageOf(error)}`,
    };
  }
}

process.on('message', (job: Job) => void answer(job).then((reply) => process.send?.(reply)));
