/** A run's marks, and its figures from each to the next. */
import type { Slot } from '../analysis/metrics/score.js';
import { Tally, type Figures, type StationFigures } from '../analysis/metrics/summary.js';
import type { Layout } from '../core/layout.js';
import type { TestbedEvent } from '../loop/result.js';
import { rowsCsv, numbersOf } from './files/rows.js';

const MAX_MARKS = 1000;

export interface Mark {
  time_s: number;
  text: string;
}

export interface Segment extends Figures {
  /** The mark that begins it. Absent before the first. */
  mark?: string;
  /** Of its first and last slots. */
  from_s: number;
  to_s: number;
  stations: Record<string, StationFigures>;
}

export class Marks {
  readonly list: Mark[] = [];
  private unlisted = 0;
  /** How many of the marks the slots have reached. */
  private reached = 0;
  private readonly ended: Segment[] = [];
  private present?: {
    readonly tally: Tally;
    readonly mark?: string;
    readonly fromS: number;
    toS: number;
  };

  /** `whole` is the run's own tally, which serves until the first mark. */
  constructor(
    private readonly layout: Layout,
    private readonly whole: Tally,
  ) {}

  note({ kind, timeS, message }: TestbedEvent): void {
    if (kind !== 'mark') return;
    if (this.list.length < MAX_MARKS) this.list.push({ time_s: timeS, text: message });
    else this.unlisted++;
  }

  /** Call it before `whole` is given the slot. Slots go by their times, so a replay parts them as the run did. */
  add(slot: Slot): void {
    const { timeS } = slot;
    let mark: Mark | undefined;
    while ((this.list[this.reached]?.time_s ?? Infinity) <= timeS) mark = this.list[this.reached++];
    if (mark || !this.present) {
      this.ended.push(...this.presentSegment());
      const tally = mark ? new Tally(this.layout) : this.whole;
      this.present = { tally, mark: mark?.text, fromS: timeS, toS: timeS };
    }
    if (this.present.tally !== this.whole) this.present.tally.add(slot);
    this.present.toS = timeS;
  }

  /** None without marks. A mark that no slot followed begins none. */
  segments(): Segment[] {
    return this.list.length ? [...this.ended, ...this.presentSegment()] : [];
  }

  notes(): string[] {
    return this.unlisted
      ? [
          `${this.unlisted} marks after the first ${MAX_MARKS} are only in events.csv, and the last segment runs through them.`,
        ]
      : [];
  }

  private presentSegment(): Segment[] {
    if (!this.present) return [];
    const { tally, mark, fromS, toS } = this.present;
    return [
      { mark, from_s: fromS, to_s: toS, ...tally.figures(), stations: tally.stationFigures() },
    ];
  }
}

export const nameOf = ({ mark }: Pick<Segment, 'mark'>): string => mark ?? '(start)';

export function segmentsCsv(segments: readonly Segment[]): string {
  return rowsCsv(segments.map((segment) => ({ mark: nameOf(segment), ...numbersOf(segment) })));
}
