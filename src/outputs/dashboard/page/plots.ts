/** Deafness, signal, pilots and latency over time. Each station keeps its colour. */
import uPlot from 'uplot';
import { colourOf, DIM, GRID, INK } from './common.js';
import type { State } from './state.js';

const HEIGHT_PX = 160;
const PLOTS = [
  ['Deafness, %', 'deafness_pct'],
  ['Signal, dB SNR', 'snr_db'],
  ['Pilots per slot', 'pilots'],
  ['Slot latency, ms', undefined],
] as const;

export function makePlots(
  parent: HTMLElement,
  stations: number,
): (history: readonly State[], user: number) => void {
  const axis = {
    stroke: DIM,
    grid: { stroke: GRID, width: 1 },
    font: '14px system-ui',
    labelFont: '14px system-ui',
    labelSize: 18,
  };
  const plots = PLOTS.map(([label, key]) => {
    const colours = key ? Array.from({ length: stations }, (_, i) => colourOf(i)) : [INK];
    const options: uPlot.Options = {
      width: 100,
      height: HEIGHT_PX,
      legend: { show: false },
      cursor: { show: false },
      scales: { x: { time: false }, y: { range: (_, __, max) => [0, max > 0 ? 1.1 * max : 1] } },
      axes: [
        { ...axis, label: 'Time, s', size: 28 },
        { ...axis, label, size: 46 },
      ],
      series: [{}, ...colours.map((stroke) => ({ stroke, width: 1.5, points: { show: false } }))],
    };
    return { key, colours, plot: new uPlot(options, [], parent) };
  });

  return (history, user) => {
    for (const { key, colours, plot } of plots) {
      const width = Math.floor(parent.clientWidth / 2) - 14;
      if (plot.width !== width) plot.setSize({ width, height: HEIGHT_PX });
      const series = colours.map((_, i) =>
        history.map(
          (state) => (key ? state.users[user]?.stations[i]?.[key] : state.latency_ms) ?? null,
        ),
      );
      plot.setData([history.map(({ time_s = 0 }) => time_s), ...series]);
    }
  };
}
