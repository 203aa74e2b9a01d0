/** Moments as the rows of a measurement table. */
import type { Moment } from '../../logs/moment.js';
import { angleCell, cell } from '../files/csv.js';

export const TABLE_HEADER =
  'time_s,station,ue,beam,energy_dbm,t1,t2,t3,t4,range_m,aoa_deg,true_x_m,true_y_m\n';

export function tableRows({ timeS: slotS, readings, truth }: Moment): string {
  let rows = '';
  for (const { timeS, station, ue, scan, timestamps, rangeM, aoaRad } of readings) {
    const position = timeS === slotS ? truth.get(ue)?.position : undefined;
    const row = (values: string): string =>
      `${cell(timeS)},${station},${ue},${values},${cell(position?.x)},${cell(position?.y)}\n`;
    for (const [beam, dbm] of scan ?? []) rows += row(`${beam},${dbm},,,,,,`);
    if ((timestamps ?? rangeM ?? aoaRad) !== undefined)
      rows += row(`,,${timestamps?.join() ?? ',,,'},${cell(rangeM)},${angleCell(aoaRad)}`);
  }
  return rows;
}
