import { advance, direction, radians } from '../src/core/maths/geometry.js';
import { loadSite } from '../src/site/load.js';
import type { Site } from '../src/site/schema.js';
import { bareSerialport, live } from './contest.js';
import { shippedSite } from './harness.js';
import { table } from './table.js';

const SECONDS = 15;
const RATE_HZ = 40;
const RING_RADIUS_M = 28;
const SIZES = [
  [3, 1],
  [10, 1],
  [30, 1],
  [3, 3],
  [3, 10],
] as const;

/** Stations on a ring, facing the users who walk inside it. */
function ring(stations: number, users: number): Site {
  const { mock } = shippedSite('lab');
  return loadSite({
    version: 1,
    rate_hz: RATE_HZ,
    stations: Array.from({ length: stations }, (_, i) => {
      const bearingDeg = (360 * i) / stations;
      const { x, y } = advance({ x: 0, y: 0 }, direction(radians(bearingDeg)), RING_RADIUS_M);
      const [array, radio] = [{ baud: 921_600 }, { baud: 921_600 }];
      return { id: `bs${i}`, position_m: [x, y], orientation_deg: bearingDeg + 180, array, radio };
    }),
    ues: Array.from({ length: users }, (_, i) => ({ id: `ue${i}` })),
    mock: { ...mock, motions: {} },
  });
}

export async function scale(): Promise<void> {
  const row = table(`Scaling, at ${RATE_HZ} slots a second`, [
    'Stations',
    'Users',
    'Median latency, ms',
    'Per pair',
    'Bare, ms',
    'CPU, ms a slot',
    'Bare CPU',
    'Peak MB',
    'Success, %',
  ]);
  for (const [stations, users] of SIZES) {
    const run = await live(ring(stations, users), SECONDS);
    const bare = await bareSerialport(run);
    const { medianMs = NaN, peakMb, summary } = run;
    const latencies = [medianMs, medianMs / (stations * users), bare.medianMs];
    const cpuMs = [run, bare].map(({ cpuS }) => (1000 * cpuS) / summary.slots);
    row(stations, users, ...latencies, ...cpuMs, peakMb, summary.success_pct?.toFixed(1));
  }
}
