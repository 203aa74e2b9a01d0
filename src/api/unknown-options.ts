const plain = (name: string): string => name.toLowerCase().replace(/[^a-z]/g, '');

/** A warning and no error, since a released program that passes one must go on working. */
export function warnOfUnknownOptions(
  call: string,
  options: object,
  known: readonly string[],
): void {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || known.includes(name)) continue;
    const guess =
      known.find((each) => plain(each) === plain(name)) ??
      known.find((each) => plain(each).startsWith(plain(name)));
    const cure = guess ? `did you mean "${guess}"?` : `it takes ${known.join(', ')}`;
    process.emitWarning(`${call} ignores its option "${name}"; ${cure}`, 'BeamlockWarning');
  }
}
