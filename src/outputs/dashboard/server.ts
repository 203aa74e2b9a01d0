/** The dashboard's files and the HTTP API. */
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { BeamlockError, messageOf } from '../../core/errors.js';
import { guardFor, type Address } from './guard.js';
import type { History } from './history.js';
import type { HistoryPart } from './page/sample.js';
import type { State } from './page/state.js';

const MAX_CONNECTIONS = 64;
const MAX_STREAMS = 16;
const MAX_BODY_BYTES = 4096;
const SEND_EVERY_MS = 100;
/** Built by `npm run build`, and found from src/ and dist/ alike. */
const PAGE = new URL('../../../dist/outputs/dashboard/page/', import.meta.url);
const FILES = new Map([
  ['GET /', ['index.html', 'text/html']],
  ['GET /main.js', ['main.js', 'text/javascript']],
  ['GET /main.css', ['main.css', 'text/css']],
]);
const PAGE_POLICY = "default-src 'self'; img-src data:; frame-ancestors 'none'";

/** The open streams, each with its reader of the history if it asked for that. */
type Streams = Map<ServerResponse, (() => HistoryPart) | undefined>;

export interface Source {
  readonly history: History;
  state(): State;
  command(body: unknown): void;
}

export interface HttpServer {
  readonly url: string;
  /** Until this is called, the API answers 503. */
  show(source: Source): void;
  close(): void;
}

export async function serve(address: Address): Promise<HttpServer> {
  const guard = guardFor(address);
  const streams: Streams = new Map();
  let source: Source | undefined;

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const route = `${request.method ?? ''} ${request.url ?? ''}`;
    const [file, type] = FILES.get(route) ?? [];
    const refusal = guard(request.headers, file === undefined);
    if (refusal) {
      reply(response, ...refusal);
      return;
    }
    if (file) {
      const bytes = await readFile(new URL(file, PAGE));
      response
        .writeHead(200, {
          'content-type': `${type ?? ''}; charset=utf-8`,
          'content-security-policy': PAGE_POLICY,
        })
        .end(bytes);
    } else if (!source) reply(response, 503, 'still starting');
    else if (route === 'GET /api/health') reply(response, 200, { ok: true });
    else if (route === 'GET /api/state') reply(response, 200, source.state());
    else if (route === 'GET /api/stream') openStream(response, streams);
    else if (route === 'GET /api/stream?history') openStream(response, streams, source.history);
    else if (route === 'POST /api/command') await command(request, response, source);
    else reply(response, 404, 'no such route; try GET /api/state');
  }

  const server = createServer({ requestTimeout: 10_000 }, (request, response) => {
    answer(request, response).catch((error: unknown) => {
      reply(
        response,
        error instanceof BeamlockError || error instanceof SyntaxError ? 400 : 500,
        messageOf(error),
      );
    });
  });
  server.maxConnections = MAX_CONNECTIONS;
  const { host, port } = address;
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new BeamlockError(
      'PORT_FAILED',
      `--http ${port}: ${messageOf(error)}; give another port, 0 for a free one, or off`,
    );
  });
  const timer = setInterval(() => {
    // A stalled reader misses states, so nothing queues up for it.
    const ready = [...streams].filter(([stream]) => !stream.writableNeedDrain);
    if (ready.length === 0) return;
    const state = source?.state();
    for (const [stream, read] of ready)
      stream.write(`data: ${JSON.stringify({ ...state, history: read?.() })}\n\n`);
  }, SEND_EVERY_MS);

  return {
    url: `http://${host}:${(server.address() as AddressInfo).port}`,
    show: (shown) => (source = shown),
    close() {
      clearInterval(timer);
      server.close().closeAllConnections();
    },
  };
}

/** A text is an error's. */
function reply(response: ServerResponse, status: number, body: object | string): void {
  response
    .writeHead(status, { 'content-type': 'application/json' })
    .end(JSON.stringify(typeof body === 'string' ? { error: body } : body));
}

function openStream(response: ServerResponse, streams: Streams, history?: History): void {
  if (streams.size >= MAX_STREAMS)
    return reply(response, 503, `${MAX_STREAMS} streams are open; close one`);
  response.writeHead(200, { 'content-type': 'text/event-stream' });
  streams.set(response, history?.reader());
  response.on('close', () => streams.delete(response));
}

async function command(
  request: IncomingMessage,
  response: ServerResponse,
  source: Source,
): Promise<void> {
  if (!(Number(request.headers['content-length']) <= MAX_BODY_BYTES)) {
    reply(response, 413, `give a Content-Length of at most ${MAX_BODY_BYTES} bytes`);
    return;
  }
  source.command(await json(request));
  reply(response, 202, { ok: true });
}
