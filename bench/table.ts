export type Cell = string | number | undefined;

export const shown = (cell: Cell): string =>
  typeof cell === 'number' ? String(Number(cell.toPrecision(cell < 10 ? 2 : 3))) : (cell ?? '');

/** Prints a Markdown table's head, and returns what prints each row as it is measured. */
export function table(title: string, columns: string[]): (...cells: Cell[]) => void {
  const row = (...cells: Cell[]): void => console.log(`| ${cells.map(shown).join(' | ')} |`);
  console.log(`\n## ${title}\n`);
  row(...columns);
  console.log(`|${'---|'.repeat(columns.length)}`);
  return row;
}
