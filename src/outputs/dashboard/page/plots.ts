/** Height, angle, deafness, signal, pilots and latency over time. Each station keeps its colour. */
import uPlot from 'uplot';
import { colourOf, DIM, GRID, INK, TRUTH } from './common.js';
import type { State } from './state.js';

const HEIGHT_PX = 160;

interface Plot {
  readonly label: string;
  readonly lines: readonly {
    colour: string;
    valueOf: (state: State, user: number) => number | undefined;
  }[];
}

function plotsOf({ stations, tracks_height }: State['site']): Plot[] {
  const byStation = (
    label: string,
    key: 'tracked_aoa_deg' | 'deafness_pct' | 'snr_db' | 'pilots',
  ): Plot => ({
    label,
    lines: stations.map((_, i) => ({
      colour: colourOf(i),
      valueOf: ({ users }, user) => users[user]?.stations[i]?.[key],
    })),
  });
  const height: Plot = {
    label: 'Height, m',
    lines: [
      { colour: TRUTH, valueOf: ({ users }, user) => users[user]?.true_z_m },
      { colour: INK, valueOf: ({ users }, user) => users[user]?.z_m },
    ],
  };
  return [
    ...(tracks_height ? [height] : []),
    ...(stations.some(({ metered }) => metered) ? [byStation('Angle, °', 'tracked_aoa_deg')] : []),
    byStation('Deafness, %', 'deafness_pct'),
    byStation('Signal, dB SNR', 'snr_db'),
    byStation('Pilots per slot', 'pilots'),
    {
      label: 'Slot latency, ms',
      lines: [{ colour: INK, valueOf: ({ latency_ms }) => latency_ms }],
    },
  ];
}

export function makePlots(
  parent: HTMLElement,
  site: State['site'],
): (history: readonly State[], user: number) => void {
  const axis = {
    stroke: DIM,
    grid: { stroke: GRID, width: 1 },
    font: '14px system-ui',
    labelFont: '14px system-ui',
    labelSize: 18,
  };
  const plots = plotsOf(site).map(({ label, lines }) => {
    const options: uPlot.Options = {
      width: 100,
      height: HEIGHT_PX,
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { time: false },
        y: { range: (_, min, max) => [Math.min(0, min), max > 0 ? 1.1 * max : 1] },
      },
      axes: [
        { ...axis, label: 'Time, s', size: 28 },
        { ...axis, label, size: 46 },
      ],
      series: [
        {},
        ...lines.map(({ colour }) => ({
          spanGaps: label.startsWith('Signal') && site.angle_only,
          stroke: colour,
          width: 1.5,
          points: { show: false },
        })),
      ],
    };
    return { lines, plot: new uPlot(options, [], parent) };
  });

  return (history, user) => {
    for (const { lines, plot } of plots) {
      const width = Math.floor(parent.clientWidth / 2) - 14;
      if (plot.width !== width) plot.setSize({ width, height: HEIGHT_PX });
      const series = lines.map(({ valueOf }) =>
        history.map((state) => valueOf(state, user) ?? null),
      );
      plot.setData([history.map(({ time_s = 0 }) => time_s), ...series]);
    }
  };
}
