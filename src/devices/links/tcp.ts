import { connect } from 'node:net';
import { fromEvent, Observable } from 'rxjs';
import { BeamlockError } from '../../core/errors.js';
import { MAX_UNSENT_BYTES, type Connection, type Transport } from './transport.js';

const CONNECT_TIMEOUT_MS = 1500;

/** A raw byte stream at `tcp://host:port`, as a serial server such as ser2net gives. */
export function tcpTransport(address: string): Transport {
  let hasConnected = false;
  return new Observable<Connection>((subscriber) => {
    const { hostname, port } = new URL(address);
    const host = hostname.replace(/^\[|\]$/g, '');
    const socket = connect({
      host,
      port: Number(port),
      noDelay: true,
      timeout: CONNECT_TIMEOUT_MS,
    });
    const fail = (reason: string): void => {
      const cure = `check ${hasConnected ? 'the network' : 'the address'}, and that its server runs and has no other client`;
      subscriber.error(
        new BeamlockError('PORT_FAILED', `no connection to ${address} (${reason}): ${cure}`),
      );
    };
    const write = (text: string): void => {
      if (socket.writableLength > MAX_UNSENT_BYTES) fail('it takes no more data');
      else socket.write(text, 'latin1');
    };

    socket.on('error', (error: NodeJS.ErrnoException) => fail(error.code ?? error.message));
    socket.on('timeout', () => fail('timed out'));
    socket.on('close', () => fail('closed by the other end'));
    socket.on('connect', () => {
      hasConnected = true;
      socket.setTimeout(0);
      subscriber.next({ data$: fromEvent(socket, 'data') as Observable<Buffer>, write });
    });
    // A reset, unlike a close, discards commands that the kernel would still deliver later.
    return () => (socket.readyState === 'open' ? socket.resetAndDestroy() : socket.destroy());
  });
}
