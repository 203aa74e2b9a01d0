/**
 * Node compiles code only once it is hot, so a run's first slots take several times as long as the
 * rest. A fast run is therefore rehearsed on mocks of a made-up site. Only the compiled code is kept.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { adaptive } from '../../core/tracking/adaptive/adaptive.js';
import { BUILT_IN_TRACKERS } from '../../core/tracking/built-in.js';
import type { TrackerDefinition } from '../../core/tracking/tracker.js';
import { loadSite } from '../../site/load.js';
import type { Site, SiteInput } from '../../site/schema.js';
import { startRun } from './live-run.js';
import { mockTransports } from './transports.js';

/** Code compiled during one run is specialised to it. Three short ones spare more slots than a long one. */
const REHEARSALS = 3;
const REHEARSAL_MS = 700;
const REHEARSAL: SiteInput = {
  version: 1,
  rate_hz: 600,
  stations: [0.5, 10.5, 20.5].map((x, i) => ({
    id: `bs${i}`,
    position_m: [x, 0.5],
    orientation_deg: 90,
    array: {},
    radio: {},
  })),
};

/** At lower rates even cold code keeps up. */
export function isFast({ rate_hz }: Site): boolean {
  return rate_hz > 100;
}

export async function warmUp(wanted: TrackerDefinition): Promise<void> {
  // A lab's own tracker may have side effects, so it sees only real slots.
  const tracker = BUILT_IN_TRACKERS.includes(wanted) ? wanted : adaptive;
  try {
    for (let i = 0; i < REHEARSALS; i++) await rehearse(tracker);
  } catch {
    // The real run does not depend on it.
  }
}

async function rehearse(tracker: TrackerDefinition): Promise<void> {
  const testbed = await startRun(await mockTransports(loadSite(REHEARSAL)), {
    run: 'warm-up',
    tracker,
  });
  await Promise.race([sleep(REHEARSAL_MS), testbed.finished]);
  await testbed.stop();
}
