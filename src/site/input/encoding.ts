/** The encoding that a file's first bytes show: by a byte-order mark, or by UTF-16's zero bytes. */
export function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  // Names and numbers are ASCII, so a legacy code page can spoil only text that nothing reads.
  return 'utf-8';
}
