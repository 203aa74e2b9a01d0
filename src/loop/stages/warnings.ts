/** Turns the survey's findings, which stand for as long as they hold, into events that are told once. */
import type { Finding, Learnt } from '../../core/tracking/tracker.js';
import type { TestbedEvent } from '../result.js';

/** A finding on the edge of significance comes and goes, and is told again only after this long away. */
const REPEAT_S = 60;
/** A figure is corrected once it has moved by this many of the sigmas that were told, and this share, but not sooner than this. */
const [MOVED_SIGMAS, MOVED_SHARE, CORRECT_S] = [3, 0.3, 2];

export class Warnings {
  /** When each finding last held. */
  private readonly foundS = new Map<string, number>();
  private readonly told = new Map<string, { timeS: number; figure?: Learnt }>();
  /** The stations of whose pose something has been told. */
  private readonly posed = new Set<string | undefined>();

  of(timeS: number, findings: readonly Finding[]): TestbedEvent[] {
    const events: TestbedEvent[] = [];
    for (const finding of findings) {
      const { key, station, figure } = finding;
      const isNew = timeS - (this.foundS.get(key) ?? -Infinity) > REPEAT_S;
      this.foundS.set(key, timeS);
      if (!isNew && !this.hasMoved(finding, timeS)) continue;
      const message = this.tell(finding) + (isNew ? '' : ', not as said before');
      events.push({ timeS, kind: 'warning', trouble: true, station, message });
      this.told.set(key, { timeS, figure });
    }
    return events;
  }

  private hasMoved({ key, figure }: Finding, timeS: number): boolean {
    const told = this.told.get(key);
    if (!figure || !told?.figure || timeS - told.timeS < CORRECT_S) return false;
    const { value, sigma } = told.figure;
    return (
      Math.abs(figure.value - value) > Math.max(MOVED_SIGMAS * sigma, MOVED_SHARE * Math.abs(value))
    );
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
