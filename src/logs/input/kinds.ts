/** What a file is, by its first bytes. Its name may say anything, and a pipe has none. */

/** Enough for every signature below. */
const HEAD_BYTES = 512;

const AS_CSV = 'save its table as CSV';
const UNPACK = 'unpack it first, or into a pipe';

/** On the bytes as Latin-1. */
const FOREIGN: readonly (readonly [signature: string, what: string, at?: number])[] = [
  ['\xd0\xcf\x11\xe0', `an old (.xls) or encrypted Office file; ${AS_CSV}`],
  ['MATLAB 5.0 MAT', 'a MAT-file; save its table as CSV, with writetable'],
  ['MATLAB 7.3 MAT', 'a MAT-file; save its table as CSV, with writetable'],
  ['\x89HDF', `an HDF5 file; ${AS_CSV}`],
  ['\x93NUMPY', `a NumPy array; ${AS_CSV}`],
  ['PAR1\x15', `a Parquet file; ${AS_CSV}`],
  ['\x89MCAP', `an MCAP file; ${AS_CSV}`],
  ['\x28\xb5\x2f\xfd', `compressed with zstd; ${UNPACK}`],
  ['\xfd7zXZ', `compressed with xz; ${UNPACK}`],
  ['1AY&SY', `compressed with bzip2; ${UNPACK}`, 4],
  ['7z\xbc\xaf', 'a 7z archive; unpack it first'],
  ['\x1f\x8b', 'compressed twice; unpack it first'],
  ['ustar\0', 'a tar archive; unpack it first', 257],
  ['ustar  \0', 'a tar archive; unpack it first', 257],
];

export const isGzip = ([first, second]: Buffer): boolean => first === 0x1f && second === 0x8b;

/** What it is and what to do, if it is a known kind that is not text. */
export function foreignKind(head: Buffer): string | undefined {
  const text = head.toString('latin1', 0, HEAD_BYTES);
  return FOREIGN.find(([signature, , at]) => text.startsWith(signature, at))?.[1];
}

/** The first bytes, however a pipe divides them, and then all of them again. */
export async function peek(
  chunks: AsyncIterable<Buffer>,
): Promise<{ head: Buffer; all: AsyncIterable<Buffer> }> {
  const iterator = chunks[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < HEAD_BYTES) {
    const next = await iterator.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* all(): AsyncIterable<Buffer> {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return { head, all: all() };
}
