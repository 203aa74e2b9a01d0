import { wireRate } from '../src/loop/live/wire-rate.js';
import { loadSite } from '../src/site/load.js';
import { bareSerialport, live } from './contest.js';
import { shippedSite } from './harness.js';
import { table } from './table.js';

const SECONDS = 10;
/** Slow enough for the slowest link, so that no deadline cuts a slot. */
const RATE_HZ = 10;
/** An FTDI adapter holds each reply for 1 ms in low-latency mode, and for 16 ms without. */
const LINKS = [
  [921_600, 1],
  [115_200, 1],
  [115_200, 16],
] as const;

export async function wire(): Promise<void> {
  const row = table(
    'Mocks that keep to their baud rate, and hold each reply as a USB adapter does',
    ['Baud', 'Held, ms', 'Median latency, ms', 'Bare, ms', 'Slots/s that fit', 'By baud alone'],
  );
  for (const [baud, heldMs] of LINKS) {
    const lab = shippedSite('lab');
    const site = loadSite({
      ...lab,
      rate_hz: RATE_HZ,
      stations: lab.stations.map(({ array, radio, ...station }) => ({
        ...station,
        array: { ...array, baud },
        radio: { ...radio, baud },
      })),
      mock: { ...lab.mock, pace: true, faults: [{ kind: 'late', delay_s: heldMs / 1000 }] },
    });
    const run = await live(site, SECONDS);
    const { medianMs = NaN } = run;
    const bareMs = (await bareSerialport(run)).medianMs;
    row(String(baud), heldMs, medianMs, bareMs, 1000 / medianMs, wireRate(site)?.rateHz);
  }
}
