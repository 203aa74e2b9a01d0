/** Moments as the rows of a measurement table. */
import { isMetered, isSpatial, type Layout } from '../../core/layout.js';
import type { Moment } from '../../logs/moment.js';
import { angleCell, cell } from '../files/csv.js';

type Cells = Partial<Record<string, string | number | bigint>>;

/** Those for heights, and for a meter, are there only in a site that has any. */
export function tableColumnsOf(layout: Layout): string[] {
  return [
    ...'time_s,station,ue,beam,energy_dbm,t1,t2,t3,t4,range_m,aoa_deg,true_x_m,true_y_m'.split(','),
    ...(isSpatial(layout) ? ['elevation_deg', 'true_z_m'] : []),
    ...(isMetered(layout) ? ['pointing_deg'] : []),
  ];
}

export function tableRows(
  { timeS: slotS, readings, truth }: Moment,
  columns: readonly string[],
): string {
  let rows = '';
  for (const {
    timeS,
    station,
    ue,
    scan,
    level,
    timestamps,
    rangeM,
    aoaRad,
    elevationRad,
  } of readings) {
    const position = timeS === slotS ? truth.get(ue)?.position : undefined;
    const shared: Cells = {
      time_s: cell(timeS),
      station,
      ue,
      true_x_m: cell(position?.x),
      true_y_m: cell(position?.y),
      true_z_m: cell(position?.z),
    };
    const row = (own: Cells): string =>
      `${columns.map((column) => own[column] ?? shared[column]).join()}\n`;
    for (const [beam, energy_dbm] of scan ?? []) rows += row({ beam, energy_dbm });
    if (level)
      rows += row({
        beam: level.pointing.beam,
        energy_dbm: cell(level.energyDbm),
        pointing_deg: angleCell(level.pointing.angleRad),
      });
    const [t1, t2, t3, t4] = timestamps ?? [];
    if ((timestamps ?? rangeM ?? aoaRad ?? elevationRad) !== undefined)
      rows += row({
        t1,
        t2,
        t3,
        t4,
        range_m: cell(rangeM),
        aoa_deg: angleCell(aoaRad),
        elevation_deg: angleCell(elevationRad),
      });
  }
  return rows;
}
