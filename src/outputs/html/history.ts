/** What a run's report plots against time. */
import type { Slot } from '../../analysis/metrics/score.js';
import { trueAoaRad, trueRangeM, truthAt } from '../../analysis/metrics/true-values.js';
import type { Layout } from '../../core/layout.js';
import { entryOf } from '../../core/maths/collections.js';
import { clamp, degrees, wrapAngle } from '../../core/maths/geometry.js';
import type { Mark } from '../marks.js';
import type { Chart, Series } from './chart.js';
import { OverTime } from './over-time.js';

const STEPS = 600;
/** A share needs many slots in each step. */
const SHARE_STEPS = 100;
/** Times beyond this are dates, and are shown from the first. */
const DATES_FROM_S = 1e5;

interface Plot {
  readonly title: string;
  readonly yLabel: string;
  readonly of?: 'most';
  readonly steps?: number;
  readonly style?: Series['style'];
  readonly fromZero?: boolean;
  /** Whether it is left out where the same is known against truth. */
  readonly yieldsTo?: string;
}

const PLOTS = {
  position: { title: 'Position', yLabel: 'Coordinate (m)' },
  angle: { title: 'Angle of the source', yLabel: 'Angle (°)' },
  error: {
    title: 'Position error',
    yLabel: 'Largest in each step (m)',
    of: 'most',
    fromZero: true,
  },
  aligned: {
    title: 'Alignment',
    yLabel: 'Time within 3 dB of the best beam (%)',
    steps: SHARE_STEPS,
    fromZero: true,
  },
  energy: { title: 'Strongest beam', yLabel: 'Energy (dBm)', style: 'dots' },
  truthAngle: { title: 'Angle residuals', yLabel: 'Measured less true (°)', style: 'dots' },
  truthRange: { title: 'Range residuals', yLabel: 'Measured less true (m)', style: 'dots' },
  trackAngle: {
    title: 'Angle residuals',
    yLabel: 'Measured less tracked (°)',
    style: 'dots',
    yieldsTo: 'truthAngle',
  },
  trackRange: {
    title: 'Range residuals',
    yLabel: 'Measured less tracked (m)',
    style: 'dots',
    yieldsTo: 'truthRange',
  },
} satisfies Record<string, Plot>;

type PlotName = keyof typeof PLOTS;

export class History {
  private readonly plots = new Map<string, Map<string, OverTime>>();
  private span?: [fromS: number, toS: number];

  constructor(private readonly layout: Layout) {}

  add(slot: Slot): void {
    const { timeS, users, scores, alignments } = slot;
    this.span = [this.span?.[0] ?? timeS, timeS];
    for (const { ue, estimate, stations } of users) {
      for (const axis of ['x', 'y', 'z'] as const)
        this.note('position', `${ue}, ${axis}`, timeS, estimate.position?.[axis]);
      this.note('error', ue, timeS, scores.get(ue)?.errorM);
      for (const { station, levels, aoaRad } of stations)
        if (levels && aoaRad !== undefined) this.note('angle', station, timeS, degrees(aoaRad));
    }
    for (const { station, alignedS, clearS } of alignments)
      this.note('aligned', station, timeS, (100 * alignedS) / clearS, clearS);
    this.addObservations(slot);
  }

  charts(marks: readonly Mark[]): Chart[] {
    const [fromS, toS] = this.span ?? [0, 0];
    const originS = Math.abs(fromS) > DATES_FROM_S ? fromS : 0;
    const ids = this.layout.stations.map(({ id }) => id);
    return Object.entries<Plot>(PLOTS).flatMap(([key, { of, style, yieldsTo = '', ...chart }]) => {
      const lines = this.plots.get(key);
      if (!lines || this.plots.has(yieldsTo)) return [];
      const series = [...lines].map(([name, values], i) => ({
        name,
        style,
        colour: ids.includes(name) ? ids.indexOf(name) : i,
        points: values.points(of ?? 'mean', originS),
      }));
      return {
        ...chart,
        xLabel: originS ? 'Time from the start (s)' : 'Time (s)',
        xRange: toS > fromS ? ([fromS - originS, toS - originS] as const) : undefined,
        series: series.sort((a, b) => a.colour - b.colour),
        rules: marks.map(({ time_s, text }) => ({
          x: clamp(time_s, fromS, toS) - originS,
          label: text,
        })),
      };
    });
  }

  /** Residuals are by the site's poses, so a station that stands elsewhere shows as an offset. */
  private addObservations({ timeS, observations, truth, users }: Slot): void {
    for (const { station: id, ue, timeS: thenS, aoaRad, rangeM, energyDbm } of observations) {
      const station = this.layout.stations.find((each) => each.id === id);
      const place = this.layout.users.findIndex((each) => each.id === ue);
      const [user, known] = [this.layout.users[place], truth.get(ue)];
      const reference = (known?.position ?? known?.stations) ? known : users[place]?.estimate;
      if (!station || !user || !reference) continue;
      const { position, velocity } = reference;
      const then = truthAt(reference === known ? known : { position, velocity }, thenS - timeS);
      const against = reference === known ? 'truth' : 'track';
      const [expectedRad, expectedM] = [
        trueAoaRad(station, user, then),
        trueRangeM(station, user, then),
      ];
      if (aoaRad !== undefined && expectedRad !== undefined)
        this.note(`${against}Angle`, id, timeS, degrees(wrapAngle(aoaRad - expectedRad)));
      if (rangeM !== undefined && expectedM !== undefined)
        this.note(`${against}Range`, id, timeS, rangeM - expectedM);
      this.note('energy', id, timeS, energyDbm);
    }
  }

  private note(plot: PlotName, name: string, timeS: number, value?: number, weight?: number): void {
    if (value === undefined) return;
    const lines = entryOf(this.plots, plot, () => new Map<string, OverTime>());
    entryOf(lines, name, () => new OverTime((PLOTS[plot] as Plot).steps ?? STEPS)).add(
      timeS,
      value,
      weight,
    );
  }
}
