/**
 * Reads and writes an open serial port on the main thread. serialport's stream sends every read and
 * write through Node's thread pool, which costs more than the rest of a slot and queues behind file
 * work. On Linux its descriptor never blocks, so neither needs a thread.
 */
import { readSync, writeSync } from 'node:fs';
import { Observable } from 'rxjs';
import type { SerialPort } from 'serialport';

export type Descriptor = Extract<NonNullable<SerialPort['port']>, { poller: unknown }>;

/** A terminal's own buffer holds no more. */
const scratch = Buffer.allocUnsafe(4096);

const mustWait = (error: unknown): boolean =>
  ['EAGAIN', 'EINTR'].includes((error as NodeJS.ErrnoException).code ?? '');

/** Undefined on platforms where only the stream will do. */
export function descriptorOf({ port }: SerialPort): Descriptor | undefined {
  return process.platform === 'linux' && port && 'poller' in port ? port : undefined;
}

/** Completes when the port has hung up or was closed. */
export function readDirectly(port: Descriptor): Observable<Buffer> {
  return new Observable((subscriber) => {
    const read = (failure: Error | null): void => {
      let length = 0;
      try {
        if (!failure && port.fd !== null) length = readSync(port.fd, scratch);
      } catch (error) {
        if (mustWait(error)) return void port.poller.once('readable', read);
      }
      // Readable with nothing to read is a hang-up, on which the stream would spin for ever.
      if (length === 0) return subscriber.complete();
      port.poller.once('readable', read);
      subscriber.next(Buffer.from(scratch.subarray(0, length)));
    };
    port.poller.once('readable', read);
  });
}

/** Returns what the port had no room for, or failed to take. */
export function writeDirectly({ fd }: Descriptor, text: string): string {
  try {
    return fd === null ? text : text.slice(writeSync(fd, text, null, 'latin1'));
  } catch {
    return text;
  }
}
