/** Any text as a CSV cell. An apostrophe keeps a spreadsheet from taking it for a formula. */
export function textCell(text: string): string {
  const inert = /^[=+\-@\t\r]/.test(text) && !Number.isFinite(Number(text)) ? `'${text}` : text;
  return /[",\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export type Row = Readonly<Record<string, string | number | undefined>>;

/** With a column for every key that any row has a value for. */
export function rowsCsv(rows: readonly Row[]): string {
  const keys = [...new Set(rows.flatMap((row) => Object.keys(row)))].filter((key) =>
    rows.some((row) => row[key] !== undefined),
  );
  return [keys, ...rows.map((row) => keys.map((key) => String(row[key] ?? '')))]
    .map((cells) => `${cells.map(textCell).join()}\n`)
    .join('');
}

/** The figures among a summary's keys. */
export function numbersOf(summary: object): Record<string, number> {
  return Object.fromEntries(
    Object.entries(summary).filter(
      ([key, value]) => typeof value === 'number' && key !== 'version',
    ),
  );
}
