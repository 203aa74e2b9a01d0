import { influxd } from '../test/support/influxd.js';
import { isInstalled } from '../test/support/system.js';
import { bareSerialport, live, pyserialLoop, type Timing } from './contest.js';
import { portedSite, STRONG } from './ported.js';
import { lastRelease, RELEASE } from './release.js';
import { repeated, spread } from './spread.js';
import { table } from './table.js';

const SECONDS = 8;
const RUNS = 3;

export async function latency(): Promise<void> {
  const { program, labSite } = lastRelease();
  const influx = isInstalled('influxd') ? await influxd() : undefined;
  const flags = influx ? ['--influx', `${influx.url}/bench`] : [];
  const logging = influx ? 'InfluxDB on' : 'InfluxDB SKIPPED: needs influxd';
  const row = table(
    `Slot latency in ms (recording on, ${logging}): the median of ${RUNS} runs, and their range`,
    ['Slots/s', 'Program', 'Median', 'p99', 'Missed, %'],
  );
  try {
    for (const rateHz of [20, 200]) {
      const site = portedSite({ ...STRONG, rateHz }, labSite);
      const released = await live(site, SECONDS, { program });
      const runs = await repeated(async () => {
        const queued = await live(portedSite({ ...STRONG, rateHz, queue: 8 }, labSite), SECONDS, {
          flags,
        });
        if (influx && !queued.summary.influx?.written) throw new Error('InfluxDB got no points');
        return new Map<string, Timing | undefined>([
          ['beamlock, queue=8', queued],
          ['bare, the same exchanges', await bareSerialport(queued)],
          ['beamlock, no queue', await live(site, SECONDS, { flags })],
          [`bare, the exchanges of ${RELEASE}`, await bareSerialport(released)],
          [`pyserial, the exchanges of ${RELEASE}`, await pyserialLoop(released)],
        ]);
      }, RUNS);
      for (const [name, first] of runs[0] ?? []) {
        const figures = (['medianMs', 'p99Ms', 'missedPct'] as const).map((key) =>
          spread(runs.map((run) => run.get(name)?.[key])),
        );
        row(rateHz, name, ...(first ? figures : ['SKIPPED: needs Python with pyserial']));
      }
    }
  } finally {
    await influx?.kill();
  }
}
