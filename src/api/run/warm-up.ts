/**
 * Node compiles code only once it is hot, so a run's first slots take several times as long as the
 * rest. A fast run is therefore rehearsed on mocks of its site. Only the compiled code is kept.
 */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { adaptive } from '../../core/tracking/adaptive/adaptive.js';
import { BUILT_IN_TRACKERS } from '../../core/tracking/built-in.js';
import type { TrackerDefinition } from '../../core/tracking/tracker.js';
import type { Site } from '../../site/schema.js';
import { startRun } from './live-run.js';
import { mockTransports } from './transports.js';
import { devicesOf } from '../../site/devices.js';

/** Code compiled during one run is specialised to it. Three short ones spare more slots than a long one. */
const REHEARSALS = 3;
const REHEARSAL_S = 0.7;

const REHEARSAL_HZ = 600;

/** At lower rates even cold code keeps up. */
export function isFast({ rate_hz }: Site): boolean {
  return rate_hz > 100;
}

/** `writes` is whether the run will write files. The rehearsal then does too, in a folder that it removes. */
export async function warmUp(
  site: Site,
  wanted: TrackerDefinition,
  writes: boolean,
): Promise<void> {
  // A lab's own tracker or driver may have side effects, so it sees only real slots.
  const tracker = BUILT_IN_TRACKERS.includes(wanted) ? wanted : adaptive;
  if (devicesOf(site).some(({ driver }) => driver !== 'beamlock')) return;
  const mock = { ...site.mock, faults: [], pace: false, queue: 8 };
  const rehearsal = { ...site, rate_hz: REHEARSAL_HZ, mock };
  try {
    for (let i = 0; i < REHEARSALS; i++) await rehearse(rehearsal, tracker, writes);
  } catch {
    // The real run does not depend on it.
  }
}

async function rehearse(site: Site, tracker: TrackerDefinition, writes: boolean): Promise<void> {
  const folder = writes ? mkdtempSync(join(tmpdir(), 'beamlock-')) : undefined;
  try {
    const settings = { run: 'warm-up', tracker, folder, durationS: REHEARSAL_S };
    await (
      await startRun(await mockTransports(site), settings)
    ).finished;
  } finally {
    if (folder !== undefined) rmSync(folder, { recursive: true, force: true });
  }
}
