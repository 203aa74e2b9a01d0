import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { concatMap } from 'rxjs';
import { worldFinderOf } from '../../src/analysis/metrics/find-world.js';
import { Scorer } from '../../src/analysis/metrics/score.js';
import { loadTracker } from '../../src/api/plugins.js';
import { liveLoopOf, memoryTransports } from '../../src/api/run/transports.js';
import { isSpatial } from '../../src/core/layout.js';
import { FORMAT } from '../../src/logs/recording/format.js';
import { trackHeader, trackRows } from '../../src/outputs/files/csv.js';
import { mockedSite, MockLab } from '../../src/sim/mock-lab.js';
import { loadScenario } from '../../src/sim/world/scenario.js';
import { scratch } from './system.js';
import { VirtualClock } from './virtual-clock.js';

/** A whole testbed, bytes and drivers included, in virtual time. The mocks may follow another site. */
export async function virtualTestbed(given, mocksSite = given, calibration) {
  const site = mockedSite(given);
  const clock = new VirtualClock();
  const lab = new MockLab(await loadScenario(mockedSite(mocksSite)), clock);
  const tracker = await loadTracker(site.tracker);
  const loop = await liveLoopOf({ ...memoryTransports(lab, clock), site }, tracker, calibration);
  const { ports, layout } = loop;

  const scorer = new Scorer(layout, await worldFinderOf(site));
  const [slots, records, errors] = [[], [], []];
  loop.record$.subscribe((record) => records.push(record));
  loop
    .connect()
    .pipe(concatMap(() => loop.run()))
    .subscribe({
      next: (report) => slots.push(scorer.score(report)),
      error: (error) => errors.push(error),
    });

  return {
    clock,
    lab,
    layout,
    loop,
    slots,
    records,
    runUntil(timeS) {
      clock.runUntil(timeS);
      if (errors.length) throw errors[0];
      return this;
    },
    health: (name) => ports.find(({ device }) => device.name === name).health,
    between: (fromS, toS) => slots.filter(({ timeS }) => timeS >= fromS && timeS < toS),
    /** Ends the run, and returns the path of its recording and the text of its track. */
    finish() {
      loop.stop();
      this.runUntil(clock.nowS() + 2);
      const header = {
        format: FORMAT,
        version: 1,
        run: 'test',
        started_at: '2026-01-01T00:00:00.000Z',
        mock: true,
        site,
        calibration,
        tracker_revision: tracker.revision,
      };
      const spatial = isSpatial(layout);
      const recording = join(scratch(), 'recording.jsonl');
      writeFileSync(
        recording,
        [header, ...records].map((record) => `${JSON.stringify(record)}\n`).join(''),
      );
      return {
        recording,
        track: trackHeader(spatial) + slots.map((slot) => trackRows(slot, spatial)).join(''),
      };
    },
  };
}
