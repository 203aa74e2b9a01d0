import { BadCell, type Cells } from './cells.js';
import type { Column } from './header.js';
import type { Time, Times } from './times.js';
import { isDecibel } from './units.js';

/** A cursor: it shows one row at a time, in our units. A column that is absent has empty cells. */
export class Row {
  line = 0;
  cells: readonly string[] = [];

  constructor(
    private readonly reader: Cells,
    private readonly times: Times,
  ) {}

  text(column?: Column): string {
    return (column && this.cells[column.place]?.trim()) ?? '';
  }

  number(column?: Column): number | undefined {
    if (!column) return undefined;
    try {
      const value = this.reader.number(this.text(column));
      return value && value * (column.unit?.size ?? 1);
    } catch (error) {
      throw within(column, error);
    }
  }

  /** A linear power of 0 is no reading. */
  dbm(column?: Column): number | undefined {
    if (!column) return undefined;
    try {
      const { unit } = column;
      const value = this.reader.number(this.text(column));
      if (!unit || value === undefined) return value;
      if (isDecibel(unit)) return value + 10 * Math.log10(unit.size);
      if (value < 0) throw new BadCell(`${value} is negative, which no power in ${unit.name} is`);
      return value > 0 ? 10 * (Math.log10(value) + Math.log10(unit.size)) : undefined;
    } catch (error) {
      throw within(column, error);
    }
  }

  /** With `tickS`, the cell is a time, and is turned into fractions of such ticks. */
  ticks(column?: Column, tickS?: number): bigint | undefined {
    if (!column) return undefined;
    try {
      const text = this.text(column);
      return tickS && column.unit
        ? this.reader.ticks(text, column.unit.size, tickS)
        : this.reader.counter(text);
    } catch (error) {
      throw within(column, error);
    }
  }

  time(column?: Column): Time {
    try {
      return this.times.read(this.text(column), column?.unit);
    } catch (error) {
      throw within(column, error);
    }
  }
}

function within(column: Column | undefined, error: unknown): unknown {
  if (!column || !(error instanceof BadCell)) return error;
  return new BadCell(`${column.name} ${error.message}`, error.ambiguous);
}
