import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { concatMap, skip } from 'rxjs';
import type { MockDevice } from '../mock-device.js';
import type { Host } from './host.js';
import { openTerminal, type Terminal } from './terminal.js';

/**
 * Serves a mock on a pseudo-terminal. A terminal that is unplugged comes back under another number,
 * so with `stableName` the port is a link to it, as in /dev/serial/by-id.
 */
export async function hostOnPty(mock: MockDevice, stableName: boolean): Promise<Host> {
  const folder = stableName ? mkdtempSync(join(tmpdir(), 'beamlock-')) : undefined;
  const link = folder && join(folder, mock.device.name.replace('/', '-'));
  let terminal: Terminal | undefined;
  let closed = false;
  let replies: string | undefined;

  function unplug(): void {
    if (link) rmSync(link, { force: true });
    terminal?.close();
    terminal = undefined;
  }
  /** Replies that follow each other at once leave together, as in one USB packet. */
  function receive(bytes: string): void {
    replies = '';
    mock.receive(bytes);
    if (replies) terminal?.write(replies);
    replies = undefined;
  }
  async function plugIn(): Promise<string> {
    const { path } = (terminal = await openTerminal(receive));
    if (closed) unplug();
    else if (link) symlinkSync(path, link);
    return link ?? path;
  }

  const port = await plugIn();
  if (!mock.plugged$.value) unplug();
  const subscription = mock.output$.subscribe((bytes) => {
    if (replies === undefined) terminal?.write(bytes);
    else replies += bytes;
  });
  subscription.add(
    mock.plugged$
      .pipe(
        skip(1),
        concatMap(async (plugged) => (plugged ? plugIn() : unplug())),
      )
      .subscribe(),
  );
  return {
    port,
    close() {
      closed = true;
      subscription.unsubscribe();
      unplug();
      if (folder) rmSync(folder, { recursive: true, force: true });
    },
  };
}
