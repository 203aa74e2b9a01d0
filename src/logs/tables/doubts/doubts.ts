/** Signs, in a table's first rows, that a column is not in the unit that it was read in. */
import type { Layout } from '../../../core/layout.js';
import type { ColumnName } from '../choices.js';
import type { TableRow } from '../rows.js';
import type { View } from '../views.js';
import { angleDoubt } from './angles.js';
import type { Doubt, Sample } from './doubt.js';
import { energyDoubt } from './energies.js';
import { rangeDoubt, timestampDoubt, truthDoubt } from './lengths.js';
import { timeDoubt } from './times.js';

/** The rows are in time order. What `--unit` says is not doubted. */
export function doubtsOf(
  rows: readonly TableRow[],
  views: readonly View[],
  layout: Layout,
): Doubt[] {
  const stations = new Map(layout.stations.map((station) => [station.id, station]));
  const users = new Map(layout.users.map((user) => [user.id, user]));
  const samples = rows.flatMap((row): Sample[] => {
    const [station, user] = [stations.get(row.station ?? ''), users.get(row.ue)];
    return station && user ? [{ row, station, user }] : [];
  });
  const isOpen = (name: ColumnName): boolean =>
    views.some(({ columns, beams }) => {
      const column = name === 'energy_dbm' && beams ? beams[0] : columns[name];
      return column?.isStated === false;
    });
  const truth = (['true_range_m', 'true_x_m'] as const).find(isOpen);
  const isRangeOpen = isOpen('range_m');
  const timeSize = views[0]?.columns.time_s?.unit?.size ?? 1;
  return [
    isOpen('time_s') && timeSize === 1 && timeDoubt(rows),
    isRangeOpen ? rangeDoubt(samples, layout, truth) : undefined,
    truth && truthDoubt(samples, layout, truth, isRangeOpen),
    isOpen('t1') && timestampDoubt(samples, layout),
    ...(['aoa_deg', 'true_aoa_deg', 'pointing_deg'] as const).map(
      (name) => isOpen(name) && angleDoubt(samples, name),
    ),
    isOpen('energy_dbm') && energyDoubt(rows),
  ].filter((doubt) => typeof doubt === 'object');
}
