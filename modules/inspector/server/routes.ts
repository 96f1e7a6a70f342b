import type { IncomingMessage, ServerResponse } from 'node:http';
import { GopiError, isGopiError, type ErrorCode } from '../../../src/index.js';
import { toError } from '../../../src/internal.js';
import type { Guard } from './guard.js';

const MAX_BODY_BYTES = 4096;
const STATUSES: Partial<Record<ErrorCode, number>> = {
  BadParameter: 400,
  PermissionDenied: 403,
  NotFound: 404,
  OutOfOrder: 409,
  Busy: 503,
};
const HEADERS = {
  'cache-control': 'no-store',
  // The token is in the address.
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'same-origin',
};

/** What answers one path. */
export interface Route {
  readonly method: 'GET' | 'POST';
  readonly answer: (response: ServerResponse, request: IncomingMessage) => unknown;
}

/** Ends a response. */
export function send(response: ServerResponse, status: number, type: string, body: string | Uint8Array): void {
  response.writeHead(status, { 'content-type': type, 'content-length': Buffer.byteLength(body) }).end(body);
}

const sendText = (response: ServerResponse, status: number, text: string): void =>
  send(response, status, 'text/plain; charset=utf-8', `${text}\n`);

/** Reads a request's body as JSON. */
export async function readJson(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_BODY_BYTES)
      throw new GopiError('BadParameter', `The request is over ${MAX_BODY_BYTES} bytes. Send less.`);
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch (cause) {
    throw new GopiError('BadParameter', 'The request is not JSON. Send one object.', { cause });
  }
}

/** Answers any request, and never rejects. */
export async function dispatch(
  routes: ReadonlyMap<string, Route>,
  guard: Guard,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
  const [, path = '', query] = /^([^?]*)\??(.*)$/s.exec(request.url ?? '') ?? [];
  const refusal = guard.check(request.headers, new URLSearchParams(query));
  const route = routes.get(path);
  try {
    if (refusal) {
      if (refusal.status === 401) response.setHeader('www-authenticate', 'Bearer');
      sendText(response.setHeader('connection', 'close'), refusal.status, refusal.reason);
    } else if (!route) sendText(response, 404, 'There is nothing here. Try /, /metrics or /healthz.');
    else if (request.method === route.method || (request.method === 'HEAD' && route.method === 'GET')) {
      await route.answer(response, request);
    } else sendText(response.setHeader('allow', route.method), 405, `Use ${route.method}.`);
  } catch (error) {
    const status = (isGopiError(error) ? STATUSES[error.code] : undefined) ?? 500;
    if (response.headersSent) response.destroy();
    else sendText(response.setHeader('connection', 'close'), status, toError(error).message);
  }
}
