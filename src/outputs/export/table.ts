/** Moments as the rows of a measurement table. */
import { truthAt } from '../../analysis/metrics/true-values.js';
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
  function rowAt(timeS: number, station: string, ue: string): (own: Cells) => string {
    const known = truth.get(ue);
    // A reading made between slots has the truth of its own time, if a velocity can tell it.
    const position =
      known && (timeS === slotS || known.velocity)
        ? truthAt(known, timeS - slotS).position
        : undefined;
    const shared: Cells = {
      time_s: cell(timeS),
      station,
      ue,
      true_x_m: cell(position?.x),
      true_y_m: cell(position?.y),
      true_z_m: cell(position?.z),
    };
    return (own) => `${columns.map((column) => own[column] ?? shared[column]).join()}\n`;
  }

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
    const row = rowAt(timeS, station, ue);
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
  // Any other truth gets a row of its own, at its own time.
  for (const [ue, { position, velocity }] of truth) {
    const own = readings.filter((reading) => reading.ue === ue);
    if (position && !velocity && own[0] && own.every(({ timeS }) => timeS !== slotS))
      rows += rowAt(slotS, own[0].station, ue)({});
  }
  return rows;
}
