import { entryOf } from '../../core/maths/collections.js';

/** Of each kind. The rest are counted. */
const SHOWN = 5;

/** What one pass over a log has to tell its user: the lines that it skipped, and notes. */
export class Remarks {
  skippedCount = 0;
  /** The first note that shows values to be read in a wrong unit beyond doubt. */
  misreading?: string;
  readonly firstSkipped: { line: number; place: string; reason: string }[] = [];
  private readonly kinds = new Map<string, { count: number; first: string[] }>();

  /** With one file, no message needs its name. */
  constructor(readonly namesFiles = false) {}

  place(file: string, line: number): string {
    return this.namesFiles ? `line ${line} of ${file}` : `line ${line}`;
  }

  skip(file: string, line: number, reason: string): void {
    if (this.skippedCount++ < SHOWN)
      this.firstSkipped.push({ line, place: this.place(file, line), reason });
  }

  /** `kind` is a plural, such as "gaps". A note that is shown already is dropped. */
  note(kind: string, text: string): void {
    const notes = entryOf(this.kinds, kind, () => ({ count: 0, first: [] as string[] }));
    if (!notes.first.includes(text) && notes.count++ < SHOWN) notes.first.push(text);
  }

  has(kind: string): boolean {
    return this.kinds.has(kind);
  }

  list(): string[] {
    const unshown = this.skippedCount - SHOWN;
    return [
      ...this.firstSkipped.map(({ place, reason }) => `Skipped ${place}: ${reason}`),
      ...(unshown > 0 ? [`Skipped ${unshown} more lines.`] : []),
      ...[...this.kinds].flatMap(([kind, { count, first }]) =>
        count > SHOWN ? [...first, `There are ${count - SHOWN} more ${kind}.`] : first,
      ),
    ];
  }
}
