import { serialTransport } from './serial.js';
import { tcpTransport } from './tcp.js';
import type { Transport } from './transport.js';

/** The transport for a `port` of a site file. */
export function transportFor(port: string, baud: number): Transport {
  return port.startsWith('tcp://') ? tcpTransport(port) : serialTransport(port, baud);
}

/** With a start and a stop bit, a byte is ten bits. */
export function wireTimeS(bytes: number, baud: number): number {
  return (10 * bytes) / baud;
}
