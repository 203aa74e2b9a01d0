/** Searches that outlast their slot: what they gather, until a slot can take it. The same live and in replay. */
import type { Scan } from '../core/beams/scan.js';
import type { Reading } from '../core/observations/observation.js';
import { microseconds } from '../devices/clock.js';
import type { MeasuredReport } from '../devices/drivers/driver.js';

/** For one search. A sweep of the largest array has 256 parts. */
const MAX_REPORTS = 1024;
/** A range is a reading of its own if it was made this long after its scan. */
const APART_S = 0.05;
/** As after a pause. */
const STALE_S = 10;

export type Pairing = readonly [station: string, ue: string];

export const hasPair = (pairs: readonly Pairing[], station: string, ue: string): boolean =>
  pairs.some((pair) => pair[0] === station && pair[1] === ue);

interface Timed {
  readonly station: string;
  readonly report: MeasuredReport;
  /** When it was asked for, on the clock. */
  readonly clockS: number;
}

export class LateReadings {
  /** The searches that were unfinished at the last fusion. */
  behind: readonly Pairing[] = [];
  private reports: Timed[] = [];

  add(station: string, report: MeasuredReport, arrivalS: number): void {
    if (this.reports.length < MAX_REPORTS * (this.behind.length + 1))
      this.reports.push({ station, report, clockS: arrivalS - (report.ageS ?? 0) });
  }

  beginSlot(): void {
    this.reports = this.reports.filter(({ station, report }) =>
      hasPair(this.behind, station, report.ue),
    );
  }

  /** At a fusion: returns the readings of those that have caught up. `originS` is when slot 0 was due. */
  catchUp(behind: readonly Pairing[], originS: number, nowS: number): Reading[] {
    const finished = this.behind.filter(([station, ue]) => !hasPair(behind, station, ue));
    this.behind = behind;
    return finished.flatMap(([station, ue]) => {
      const own = this.reports.filter((each) => each.station === station && each.report.ue === ue);
      const last = own.at(-1);
      if (!last || nowS - last.clockS > STALE_S) return [];
      const timeOf = ({ clockS }: Timed): number => microseconds(clockS - originS);
      const listens = own.filter(({ report }) => report.scan);
      const ranging = own.findLast(({ report }) => !report.scan);
      // Of a window that was widened, the last part is the one that found the user.
      const listened =
        listens.findLast(({ clockS }) => clockS <= (ranging?.clockS ?? Infinity)) ?? listens[0];
      const all = listens.map(({ report }) => report);
      if (listened && ranging && ranging.clockS - listened.clockS > APART_S)
        return [
          ...readingsOfSearch(station, ue, timeOf(listened), all),
          ...readingsOfSearch(station, ue, timeOf(ranging), [], ranging.report),
        ];
      return readingsOfSearch(station, ue, timeOf(listened ?? last), all, ranging?.report);
    });
  }
}

/** One search's answers. A beam that was heard again goes into a further reading. */
export function readingsOfSearch(
  station: string,
  ue: string,
  timeS: number,
  listens: readonly MeasuredReport[],
  ranging?: MeasuredReport,
): Reading[] {
  const [scan, ...repeats] = scansOf(listens);
  const { timestamps, rangeM, aoaRad, elevationRad } = ranging ?? {};
  if ((scan ?? timestamps ?? rangeM ?? aoaRad ?? elevationRad) === undefined) return [];
  return [
    { station, ue, timeS, scan, timestamps, rangeM, aoaRad, elevationRad, isWhole: true },
    ...repeats.map((again) => ({ station, ue, timeS, scan: again, isWhole: true })),
  ];
}

function scansOf(listens: readonly MeasuredReport[]): Scan[] {
  const scans: Map<number, number>[] = [];
  for (const [beam, dbm] of listens.flatMap(({ scan }) => [...(scan ?? [])])) {
    const scan = scans.find((each) => !each.has(beam));
    if (scan) scan.set(beam, dbm);
    else scans.push(new Map([[beam, dbm]]));
  }
  return scans;
}
