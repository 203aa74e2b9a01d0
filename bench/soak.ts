import { Random } from '../src/core/maths/random.js';
import { loadSite } from '../src/site/load.js';
import { FAULT_KINDS } from '../src/site/mock-schema.js';
import { live } from './contest.js';
import { requireSameReplay, shippedSite } from './harness.js';
import { table } from './table.js';

const SECONDS = 600;
const SAMPLE_S = 60;

/** A long run under random faults, which must still replay to the same track. */
export async function soak(): Promise<void> {
  const lab = shippedSite('lab');
  const random = new Random('soak');
  const pick = <T>(list: readonly T[]): T => list[Math.floor(random.uniform(0, list.length))] as T;
  const faults = [];
  for (let at_s = 3; at_s < SECONDS; at_s += random.uniform(1, 7)) {
    const station = pick([undefined, ...lab.stations.map(({ id }) => id)]);
    const [kind, for_s] = [pick(FAULT_KINDS), random.uniform(0.1, 2)];
    faults.push({ kind, station, at_s, for_s, probability: random.uniform(0.1, 1) });
  }
  const site = loadSite({ ...lab, rate_hz: 100, mock: { ...lab.mock, faults } });
  const run = await live(site, SECONDS, { sampleS: SAMPLE_S });
  await requireSameReplay(run);

  const { slots, missed_slots, cut_slots, fixes, success_pct, position_rmse_m, links } =
    run.summary;
  const row = table(`Soak: ${slots} slots at 100 a second, ${faults.length} faults`, [
    'Figure',
    'Value',
  ]);
  row(`Resident MB, every ${SAMPLE_S} s`, run.residentMb.map(Math.round).join(' '));
  row('Slots missed, and cut', `${missed_slots}, ${cut_slots}`);
  row('Fixes, success in %, position RMSE in m', [fixes, success_pct, position_rmse_m].join(', '));
  row(
    'Reconnections of each port',
    Object.values(links ?? {})
      .map((link) => link.disconnects)
      .join(' '),
  );
}
