/** The fixed schema: slots as InfluxDB points. Every number is a float, so no type can conflict. */
import { degrees } from '../maths/geometry.js';
import type { Slot } from '../metrics/score.js';

export interface RunIdentity {
  readonly run: string;
  /** The Unix time of `time_s` 0. */
  readonly epochMs: number;
}

export interface Point {
  readonly measurement: string;
  readonly tags: Record<string, string>;
  readonly fields: Record<string, number | string | boolean>;
  /** Nanoseconds, as text: a number would lose the last digits. */
  readonly timestamp: string;
}

type Fields = Record<string, number | string | boolean | undefined>;

const LINK_INTERVAL_S = 1;

export class PointMaker {
  private lastNs?: bigint;
  private linksAtS = -Infinity;
  private linksUp = '';

  constructor(private readonly identity: RunIdentity) {}

  points(slot: Slot): Point[] {
    const points: Point[] = [];
    const timestamp = this.timestampOf(slot.timeS);
    const add = (measurement: string, tags: Point['tags'], fields: Fields): void => {
      points.push({
        measurement,
        tags: { run: this.identity.run, ...tags },
        fields: storable(fields),
        timestamp,
      });
    };

    for (const { ue, estimate, serving, stations } of slot.users) {
      const { position, covariance } = estimate;
      const score = slot.scores.get(ue);
      if (position) {
        const sigma_m = covariance && Math.sqrt(covariance.xx + covariance.yy);
        add(
          'position',
          { ue },
          {
            x_m: position.x,
            y_m: position.y,
            sigma_m,
            error_m: score?.errorM,
            stations: estimate.stations.length,
            serving,
          },
        );
      }
      for (const { station, state, pilots, aoaRad, pointing } of stations) {
        const own = slot.observations.filter((each) => each.station === station && each.ue === ue);
        const angle = own.findLast((each) => each.aoaRad !== undefined);
        const { deafnessPct, pointingLossDb, success } = score?.stations.get(station) ?? {};
        add(
          'station',
          { station, ue },
          {
            state,
            pilots,
            aoa_deg: angle?.aoaRad && degrees(angle.aoaRad),
            range_m: own.findLast((each) => each.rangeM !== undefined)?.rangeM,
            energy_dbm: angle?.energyDbm,
            beam: angle?.beam,
            tracked_aoa_deg: aoaRad && degrees(aoaRad),
            steered_beam: pointing?.beam,
            deafness_pct: deafnessPct,
            pointing_loss_db: pointingLossDb,
            success,
          },
        );
      }
    }
    if (slot.timing) {
      const { missed, cut, jitterS, latencyS } = slot.timing;
      add(
        'loop',
        {},
        {
          slot: slot.slot,
          missed,
          cut,
          jitter_ms: 1000 * jitterS,
          latency_ms: latencyS && 1000 * latencyS,
        },
      );
    }
    for (const {
      device,
      up,
      disconnects,
      timeouts,
      badLines,
      lateReplies,
      refusals,
    } of this.linksDue(slot)) {
      add(
        'link',
        { device },
        { up, disconnects, timeouts, bad_lines: badLines, late_replies: lateReplies, refusals },
      );
    }
    return points;
  }

  /** Once a second, and whenever one goes up or down. */
  private linksDue({ links = [], timeS }: Slot): NonNullable<Slot['links']> {
    const linksUp = links.map(({ up }) => up).join();
    if (linksUp === this.linksUp && timeS - this.linksAtS < LINK_INTERVAL_S) return [];
    [this.linksUp, this.linksAtS] = [linksUp, timeS];
    return links;
  }

  /** Strictly rising, since points with the same tags and time overwrite each other. */
  private timestampOf(timeS: number): string {
    const ns = BigInt(this.identity.epochMs) * 1_000_000n + BigInt(Math.round(timeS * 1e6)) * 1000n;
    this.lastNs = this.lastNs !== undefined && ns <= this.lastNs ? this.lastNs + 1n : ns;
    return String(this.lastNs);
  }
}

/** One NaN would make the server refuse the whole point. */
function storable(fields: Fields): Point['fields'] {
  const kept: Point['fields'] = {};
  for (const key in fields) {
    const value = fields[key];
    if (value !== undefined && (typeof value !== 'number' || Number.isFinite(value)))
      kept[key] = value;
  }
  return kept;
}

/** Line protocol. Tags and strings are the site's plain names, so none needs escaping. */
export function pointLine({ measurement, tags, fields, timestamp }: Point): string {
  const tagText = Object.entries(tags).map(([key, value]) => `,${key}=${value}`);
  const fieldText = Object.entries(fields).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
  return `${measurement}${tagText.join('')} ${fieldText.join(',')} ${timestamp}\n`;
}
