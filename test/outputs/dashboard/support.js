import { execFileSync } from 'node:child_process';
import { setImmediate as turn } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import { liveSource } from '../../../src/api/dashboard/live.js';
import { Player } from '../../../src/api/dashboard/player.js';
import { openPlayable } from '../../../src/api/playable.js';
import { loadTracker } from '../../../src/api/plugins.js';
import { startRun } from '../../../src/api/run/live-run.js';
import { memoryTransports } from '../../../src/api/run/transports.js';
import { merged, Past } from '../../../src/outputs/dashboard/page/past.js';
import { mockedSite, MockLab } from '../../../src/sim/mock-lab.js';
import { loadScenario } from '../../../src/sim/world/scenario.js';
import { loadSite } from '../../../src/site/load.js';
import { until } from '../../support/cli.js';
import { VirtualClock } from '../../support/virtual-clock.js';

export function launchChromium() {
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' });
  return chromium.launch({
    executablePath: executablePath.trim(),
    args: ['--disable-gpu', '--disable-background-networking'],
    ignoreDefaultArgs: ['--hide-scrollbars'],
  });
}

/** A live run behind the API, in virtual time: it stands still until the test moves it on. */
export async function virtualRun(given, { hasTruth = true, folder } = {}) {
  const site = mockedSite(given);
  if (!hasTruth) delete site.truth;
  const clock = new VirtualClock();
  const lab = new MockLab(await loadScenario(site), clock);
  const runFor = (seconds) => clock.runUntil(clock.nowS() + seconds);
  async function runTo(promise) {
    for (;;) {
      const value = await Promise.race([promise, turn()]);
      if (value) return value;
      runFor(0.001);
    }
  }
  const settings = { run: 'test', tracker: await loadTracker(site.tracker), folder };
  const testbed = await runTo(startRun({ ...memoryTransports(lab, clock), site }, settings));
  return { testbed, source: liveSource(testbed), runFor, stop: () => runTo(testbed.stop()) };
}

/** A paused replay behind the API. */
export async function pausedReplay(path, [start_s, end_s], options = {}) {
  const source = new Player(await openPlayable(path, options), 'test', {
    start_s,
    end_s,
    speed: 1,
  });
  const ending = new AbortController();
  source.command({ kind: 'pause' });
  const playing = source.play(ending.signal);
  async function seek(time_s) {
    source.command({ kind: 'seek', time_s });
    await until(() => source.state().time_s === time_s);
  }
  await seek(start_s);
  return { source, seek, stop: () => (ending.abort(), playing) };
}

/** What a page holds once it has read all of a source's history. */
export function pastOf(source) {
  const read = source.history.reader();
  const { time_s } = source.state();
  let samples = [];
  while (samples.at(-1)?.time_s !== time_s) samples = merged(samples, read());
  return new Past(samples, time_s);
}

/** Stations on a circle that look inwards, at a user who walks about its middle. */
export function ringSite(count, radiusM) {
  const stations = Array.from({ length: count }, (_, i) => {
    const angleRad = (2 * Math.PI * i) / count;
    return {
      id: `bs${i + 1}`,
      position_m: [radiusM * Math.cos(angleRad), radiusM * Math.sin(angleRad)],
      orientation_deg: (360 * i) / count - 180,
      array: { beams: 64 },
      radio: {},
    };
  });
  const walk = { kind: 'walk', centre_m: [0, 0], radius_m: radiusM / 3, speed_m_s: radiusM / 10 };
  return loadSite({ version: 1, rate_hz: 10, stations, mock: { motions: { ue1: walk } } });
}
