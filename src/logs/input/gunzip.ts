import { createGunzip } from 'node:zlib';

/** gzip packs at most 1032 to 1, so this much never unpacks to over 17 MB. */
const SLICE_BYTES = 2 ** 14;

/** `cut`: it lacks its end, as after kill -9. `damaged`: what came last may be wrong, and the rest is lost. */
export type Flaw = 'cut' | 'damaged';

/**
 * Gives all that can be unpacked, and then tells `onFlaw` if that was not the whole. It is fed by hand,
 * since a stream that fails throws away the output that it still holds.
 */
export async function* gunzip(
  chunks: AsyncIterable<Buffer>,
  onFlaw: (flaw: Flaw) => void,
): AsyncIterable<Buffer> {
  const stream = createGunzip();
  const unpacked: Buffer[] = [];
  let settle = (): void => undefined;
  stream.on('data', (chunk: Buffer) => unpacked.push(chunk));
  stream.on('error', ({ code }: NodeJS.ErrnoException) =>
    onFlaw(code === 'Z_BUF_ERROR' ? 'cut' : 'damaged'),
  );
  stream.on('close', () => settle());
  const feed = (slice?: Buffer): Promise<void> =>
    new Promise((resolve) => {
      settle = resolve;
      if (stream.closed) resolve();
      else if (slice) stream.write(slice, (error) => error ?? resolve());
      else stream.end();
    });

  try {
    for await (const chunk of chunks) {
      for (let start = 0; start < chunk.length; start += SLICE_BYTES) {
        await feed(chunk.subarray(start, start + SLICE_BYTES));
        if (unpacked.length > 0) yield* unpacked.splice(0);
        if (stream.destroyed) return;
      }
    }
    await feed();
    yield* unpacked;
  } finally {
    stream.destroy();
  }
}
