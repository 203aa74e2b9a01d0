/** The HTTP API. It moves hardware, so it answers only this machine's own clients. */
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { BeamlockError, messageOf } from '../errors.js';

const LOOPBACK = '127.0.0.1';
const OWN_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/;
const MAX_CONNECTIONS = 64;
const MAX_STREAMS = 16;
const MAX_BODY_BYTES = 4096;
const SEND_EVERY_MS = 100;

export interface Source {
  state(): object;
  command(body: unknown): void;
}

export interface HttpServer {
  readonly url: string;
  /** Until this is called, requests get 503. */
  show(source: Source): void;
  close(): void;
}

export async function serve(port: number): Promise<HttpServer> {
  let source: Source | undefined;
  const streams = new Set<ServerResponse>();
  const server = createServer({ requestTimeout: 10_000 }, (request, response) => {
    answer(request, response, source, streams).catch((error: unknown) => {
      const wrong = error instanceof BeamlockError || error instanceof SyntaxError;
      reply(response, wrong ? 400 : 500, { error: messageOf(error) });
    });
  });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(port, LOOPBACK), 'listening').catch((error: unknown) => {
    throw new BeamlockError(
      'PORT_FAILED',
      `--http ${port}: ${messageOf(error)}; give another port, 0 for a free one, or off`,
    );
  });
  const timer = setInterval(() => {
    // A stalled reader misses states, so nothing queues up for it.
    const ready = [...streams].filter((stream) => !stream.writableNeedDrain);
    if (ready.length === 0) return;
    const message = `data: ${JSON.stringify(source?.state())}\n\n`;
    for (const stream of ready) stream.write(message);
  }, SEND_EVERY_MS);
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    show: (shown) => (source = shown),
    close() {
      clearInterval(timer);
      server.close().closeAllConnections();
    },
  };
}

function reply(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}

async function answer(
  request: IncomingMessage,
  response: ServerResponse,
  source: Source | undefined,
  streams: Set<ServerResponse>,
): Promise<void> {
  const refuse = (status: number, error: string): void => reply(response, status, { error });
  const { host = '', origin = `http://${host}`, 'content-length': bytes } = request.headers;
  const route = `${request.method ?? ''} ${request.url ?? ''}`;
  if (!OWN_HOST.test(host) || origin !== `http://${host}`) refuse(403, 'foreign Host or Origin');
  else if (!source) refuse(503, 'still connecting to the devices');
  else if (route === 'GET /api/health') reply(response, 200, { ok: true });
  else if (route === 'GET /api/state') reply(response, 200, source.state());
  else if (route === 'GET /api/stream') {
    if (streams.size >= MAX_STREAMS) refuse(503, `${MAX_STREAMS} streams are open; close one`);
    else {
      response.writeHead(200, { 'content-type': 'text/event-stream' });
      streams.add(response.on('close', () => streams.delete(response)));
    }
  } else if (route !== 'POST /api/command') refuse(404, 'no such route; try GET /api/state');
  else if (Number(bytes) <= MAX_BODY_BYTES) {
    source.command(await json(request));
    reply(response, 202, { ok: true });
  } else refuse(413, `give a Content-Length of at most ${MAX_BODY_BYTES} bytes`);
}
