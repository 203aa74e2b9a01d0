/** Turns the survey's findings, which stand for as long as they hold, into events that are told once. */
import type { Finding } from '../../core/tracking/tracker.js';
import type { TestbedEvent } from '../result.js';

/** A finding on the edge of significance comes and goes, and is told again only after this long away. */
const REPEAT_S = 60;

export class Warnings {
  /** When each finding last held. */
  private readonly foundS = new Map<string, number>();
  /** The stations of whose pose something has been told. */
  private readonly posed = new Set<string | undefined>();

  of(timeS: number, findings: readonly Finding[]): TestbedEvent[] {
    const events: TestbedEvent[] = [];
    for (const finding of findings) {
      const { key, station } = finding;
      if (timeS - (this.foundS.get(key) ?? -Infinity) > REPEAT_S)
        events.push({
          timeS,
          kind: 'warning',
          trouble: true,
          station,
          message: this.tell(finding),
        });
      this.foundS.set(key, timeS);
    }
    return events;
  }

  /** A fault looks like an error of pose until the user has walked far enough, so it withdraws those. */
  private tell({ kind, station, message }: Finding): string {
    if (kind !== 'fault') {
      this.posed.add(station);
      return message;
    }
    const withdraws = station === undefined ? this.posed.size > 0 : this.posed.delete(station);
    return withdraws
      ? `${message}. Disregard the earlier figures for ${station ?? 'the stations'}`
      : message;
  }
}
