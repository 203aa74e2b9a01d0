import { influxd } from '../test/support/influxd.js';
import { isInstalled } from '../test/support/system.js';
import { bareSerialport, live, pyserialLoop, type Timing } from './contest.js';
import { shippedSite } from './harness.js';
import { table } from './table.js';

const SECONDS = 20;

export async function latency(): Promise<void> {
  const influx = isInstalled('influxd') ? await influxd() : undefined;
  const logging = influx ? 'InfluxDB on' : 'InfluxDB SKIPPED: needs influxd';
  const row = table(`Slot latency in ms (recording on, ${logging})`, [
    'Slots/s',
    'Program',
    'Median',
    'p99',
    'Median / bare',
    'p99 / bare',
    'Missed, %',
  ]);
  try {
    for (const rate_hz of [20, 200]) {
      const flags = influx ? ['--influx', `${influx.url}/bench`] : [];
      const run = await live({ ...shippedSite('lab'), rate_hz }, SECONDS, flags);
      if (influx && !run.summary.influx?.written) throw new Error('InfluxDB got no points');
      const bare = await bareSerialport(run);
      const show = (program: string, { medianMs = NaN, p99Ms = NaN, missedPct }: Timing): void => {
        const ratios = [medianMs / (bare.medianMs ?? NaN), p99Ms / (bare.p99Ms ?? NaN)];
        row(rate_hz, program, medianMs, p99Ms, ...ratios, missedPct);
      };
      show('beamlock', run);
      show('bare serialport', bare);
      const python = await pyserialLoop(run);
      if (python) show('sequential pyserial', python);
      else row(rate_hz, 'SKIPPED: needs Python with pyserial');
    }
  } finally {
    await influx?.kill();
  }
}
