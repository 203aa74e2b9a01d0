import type { TrackerDefinition } from '../../core/tracking/tracker.js';
import { BeamLog } from '../../loop/beam-log.js';
import { NO_ORDERS } from '../../loop/command.js';
import { inStep } from '../../loop/in-step.js';
import { pipeline } from '../../loop/pipeline.js';
import type { KeptAntennas } from '../../sim/world/kept-antennas.js';
import type { Scenario } from '../../sim/world/scenario.js';
import { World } from '../../sim/world/world.js';
import { Scorer, type Slot } from '../metrics/score.js';
import { WorldStations } from './world-stations.js';

/** Run 0 is the world of a live run with that seed. Every tracker meets the same paths. */
export function worldOfRun(scenario: Scenario, run: number, kept?: KeptAntennas): World {
  const { seed } = scenario.site.mock;
  return new World(scenario, run === 0 ? String(seed) : `${seed}/${run}`, kept);
}

export function slotsPerRun({ site, durationS }: Scenario): number {
  return durationS === undefined
    ? site.experiment.slots
    : Math.floor(durationS * site.rate_hz + 1e-6) + 1;
}

/** One run of one tracker, in virtual time. */
export function* trial(
  scenario: Scenario,
  tracker: TrackerDefinition,
  run: number,
  kept?: KeptAntennas,
): Iterable<Slot> {
  const { layout } = scenario;
  const world = worldOfRun(scenario, run, kept);
  const step = inStep(pipeline(layout, tracker));
  const scorer = new Scorer(layout, () => ({ world, aheadS: 0 }));
  const beams = new BeamLog();
  const periodS = 1 / scenario.site.rate_hz;
  for (let slot = 0; slot < slotsPerRun(scenario); slot++) {
    const timeS = slot / scenario.site.rate_hz;
    const stations = new WorldStations(world, layout, timeS, beams);
    yield scorer.score(step({ slot, timeS, periodS, readings: [], stations, orders: NO_ORDERS }));
    stations.finish();
  }
}
