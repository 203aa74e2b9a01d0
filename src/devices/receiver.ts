/** From what passed over a port to reports and link health, live and in replay alike. */
import type { Device } from '../site/devices.js';
import type { Decoder, Driver, Report } from './drivers/driver.js';

export type LinkChange = 'open' | 'ready' | 'down' | 'overlong' | 'timeout';

/** One thing that happened on a port, as the recording holds it. `t` is in seconds. */
export type Traffic = { readonly t: number; readonly device: string } & (
  | { readonly tx: string }
  | { readonly rx: string }
  | { readonly link: LinkChange; readonly reason?: string }
);

/** The counts run from the start. */
export interface LinkHealth {
  readonly device: string;
  up: boolean;
  /** Why it is down, with the cure. */
  problem?: string;
  disconnects: number;
  timeouts: number;
  badLines: number;
  lateReplies: number;
  refusals: number;
}

type Count = 'disconnects' | 'timeouts' | 'bad_lines' | 'late_replies' | 'refusals';

/** Under the names that the summary, InfluxDB and the API share. */
export type LinkFigures = Record<'up', boolean> & Record<Count, number>;

export function linkFigures(health: LinkHealth): LinkFigures {
  const { up, disconnects, timeouts, badLines, lateReplies, refusals } = health;
  return { up, disconnects, timeouts, bad_lines: badLines, late_replies: lateReplies, refusals };
}

export class Receiver {
  readonly health: LinkHealth;
  private decoder: Decoder;

  constructor(
    readonly device: Device,
    readonly driver: Driver,
  ) {
    this.decoder = driver.decoder(device);
    this.health = {
      device: device.name,
      up: false,
      disconnects: 0,
      timeouts: 0,
      badLines: 0,
      lateReplies: 0,
      refusals: 0,
    };
  }

  take(traffic: Traffic): readonly Report[] {
    if ('rx' in traffic) return this.receive(traffic.rx, traffic.t);
    if ('tx' in traffic) {
      this.decoder.sent?.(traffic.tx, traffic.t);
      return this.decoder.implied?.(traffic.tx) ?? [];
    }
    this.change(traffic.link, traffic.reason);
    return [];
  }

  private receive(line: string, timeS: number): readonly Report[] {
    const reports = this.decoder.received(line, timeS);
    for (const { kind } of reports) {
      if (kind === 'garbled') this.health.badLines++;
      if (kind === 'late') this.health.lateReplies++;
      if (kind === 'refused') this.health.refusals++;
    }
    return reports;
  }

  private change(change: LinkChange, reason?: string): void {
    const { health } = this;
    if (change === 'open') this.decoder = this.driver.decoder(this.device);
    if (change === 'overlong') health.badLines++;
    if (change === 'timeout') {
      health.timeouts++;
      this.decoder.timedOut?.();
    }
    if (change === 'down' && health.up) health.disconnects++;
    if (change === 'down' || change === 'ready') {
      health.up = change === 'ready';
      health.problem = reason;
    }
  }
}
