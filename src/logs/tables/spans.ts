/** When each file of a log has rows, to tell whether the files belong together. */
import { decimal } from '../../core/maths/decimal.js';
import type { TableRow } from './rows.js';

export class Span {
  private fromS = Infinity;
  private toS = -Infinity;
  /** Such as "ranges of bs1 for ue1". */
  private readonly series = new Set<string>();

  constructor(private readonly file: string) {}

  /** Passes on the file's rows, which are in time order. */
  async *watch(batches: AsyncIterable<TableRow[]>): AsyncIterable<TableRow[]> {
    for await (const rows of batches) {
      this.add(rows);
      yield rows;
    }
  }

  private add(rows: readonly TableRow[]): void {
    this.fromS = Math.min(this.fromS, rows[0]?.timeS ?? Infinity);
    this.toS = rows.at(-1)?.timeS ?? this.toS;
    for (const row of rows) {
      const add = (what: string): unknown =>
        this.series.add(`${what} of ${row.station ?? ''} for ${row.ue}`);
      if ((row.rangeM ?? row.timestamps) !== undefined) add('ranges');
      if ((row.aoaRad ?? row.energy ?? row.sweep ?? row.level) !== undefined) add('angles');
    }
  }

  /** Files either follow each other with the same stations, or run side by side with different ones. */
  doubtAmong(all: readonly Span[]): string | undefined {
    const others = all.filter((other) => other !== this && other.fromS <= other.toS);
    const shared = ({ series }: Span): string | undefined =>
      [...series].find((each) => this.series.has(each));
    const overlapS = ({ fromS, toS }: Span): number =>
      Math.min(toS, this.toS) - Math.max(fromS, this.fromS);
    const twin = all
      .slice(0, all.indexOf(this))
      .find((other) => overlapS(other) > 0 && shared(other));
    if (twin)
      return `${twin.file} and ${this.file} both have ${shared(twin) ?? ''} over the same ${decimal(overlapS(twin), 3)} s, and were mixed. If they are separate runs, give one at a time.`;
    const isApart =
      others.length > 0 &&
      this.fromS <= this.toS &&
      !others.some((other) => overlapS(other) >= 0 || shared(other));
    return isApart
      ? `${this.file} runs from ${decimal(this.fromS, 3)} to ${decimal(this.toS, 3)} s, when no other file has rows. The files must share one clock and unit of time.`
      : undefined;
  }
}
