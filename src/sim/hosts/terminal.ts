/** A raw pseudo-terminal, whose other end is a serial port to any program. */
import { closeSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { OnReadOpts, SocketConstructorOpts } from 'node:net';
import { ReadStream } from 'node:tty';
import { SerialPort } from 'serialport';
import { BeamlockError, messageOf } from '../../core/errors.js';

export interface Terminal {
  readonly path: string;
  write(bytes: string): void;
  close(): void;
}

interface Binding {
  open(columns: number, rows: number): { master: number; slave: number; pty: string };
}

export async function openTerminal(receive: (bytes: string) => void): Promise<Terminal> {
  const { master, slave, pty: path } = openPair();
  // Opening it as a serial port turns echo off. That lasts, since `slave` stays open.
  const port = await SerialPort.binding.open({ path, baudRate: 115_200, lock: false });
  await port.close();

  // With `onread` all reads share one buffer. Otherwise each leaves 64 KiB to be collected.
  const buffer = Buffer.allocUnsafe(4096);
  const onread: OnReadOpts = {
    buffer,
    callback(length) {
      receive(buffer.toString('latin1', 0, length));
      return true;
    },
  };
  const reader = new ReadStream(master, { onread } as SocketConstructorOpts).resume();
  reader.on('error', () => reader.destroy());
  return {
    path,
    write(bytes) {
      try {
        writeSync(master, bytes, null, 'latin1');
      } catch {
        // Nobody reads, and the buffer is full: the bytes are lost, as on a real wire.
      }
    },
    close() {
      reader.destroy();
      closeSync(slave);
    },
  };
}

/** node-pty's own `open` reads the slave end, which would steal the daemon's bytes. */
function openPair(): ReturnType<Binding['open']> {
  try {
    const loader = createRequire(import.meta.url)('@lydell/node-pty/requireBinary.js') as {
      requireBinary(file: string): Binding;
    };
    return loader.requireBinary('pty.node').open(80, 24);
  } catch (error) {
    throw new BeamlockError(
      'PORT_FAILED',
      `no pseudo-terminals here (${messageOf(error).split('\n')[0] ?? ''}): use --tcp`,
    );
  }
}
