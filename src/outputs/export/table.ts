/** Moments as the rows of a measurement table. */
import type { Moment } from '../../logs/moment.js';
import { angleCell, cell } from '../files/csv.js';

export const tableHeader = (spatial: boolean): string =>
  `time_s,station,ue,beam,energy_dbm,t1,t2,t3,t4,range_m,aoa_deg,true_x_m,true_y_m${spatial ? ',elevation_deg,true_z_m' : ''}\n`;

export function tableRows({ timeS: slotS, readings, truth }: Moment, spatial: boolean): string {
  let rows = '';
  for (const { timeS, station, ue, scan, timestamps, rangeM, aoaRad, elevationRad } of readings) {
    const position = timeS === slotS ? truth.get(ue)?.position : undefined;
    const row = (values: string, elevation = ''): string =>
      `${cell(timeS)},${station},${ue},${values},${cell(position?.x)},${cell(position?.y)}${spatial ? `,${elevation},${cell(position?.z)}` : ''}\n`;
    for (const [beam, dbm] of scan ?? []) rows += row(`${beam},${dbm},,,,,,`);
    if ((timestamps ?? rangeM ?? aoaRad ?? elevationRad) !== undefined)
      rows += row(
        `,,${timestamps?.join() ?? ',,,'},${cell(rangeM)},${angleCell(aoaRad)}`,
        angleCell(elevationRad),
      );
  }
  return rows;
}
