// Runs a service's handlers for grpc-js, and knows which calls are unfinished.
import type { EventEmitter } from 'node:events';
import type { Writable } from 'node:stream';
import type { sendUnaryData, ServerDuplexStream } from '@grpc/grpc-js';
import { GopiError, type Logger } from '../../src/index.js';
import { isAbortOf, noop, onAbort, toError } from '../../src/internal.js';
import type { Method } from './methods.js';
import { statusOfError, wireStatus, type WireStatus } from './status.js';
import type { CallContext } from './types.js';

/** How many calls and streams one service runs at once. */
export const MAX_CALLS = 1024;

/** A handler of any kind. */
export type Handler = (request: unknown, context: CallContext) => unknown;

type WireCall = ServerDuplexStream<unknown, Buffer> & { readonly request?: unknown };

const STOPPING = 'The server is stopping';

/** One call. Most handlers never ask for the signal, so it is made on demand. */
class Call implements CallContext {
  /** Sends a status other than OK, unless the call has ended. */
  readonly fail: (status: WireStatus) => void;
  readonly isStream: boolean;
  ended = false;
  readonly #wire: WireCall;
  #controller: AbortController | undefined;

  constructor(wire: WireCall, isStream: boolean, respond: sendUnaryData<Buffer> | undefined) {
    this.#wire = wire;
    this.isStream = isStream;
    this.fail = (status) => {
      if (this.ended || wire.cancelled) return;
      this.ended = true;
      if (respond) respond(status);
      else wire.emit('error', status);
    };
  }

  get peer(): string {
    return this.#wire.getPeer();
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      // grpc-js also reports a normal end in this way.
      if (this.#wire.cancelled || this.ended) this.#controller.abort();
      else this.#wire.once('cancelled', () => this.#controller?.abort());
    }
    return this.#controller.signal;
  }

  cancel(): void {
    this.fail(wireStatus('UNAVAILABLE', STOPPING));
    this.#controller?.abort();
  }
}

/** The calls of one service. */
export class Calls {
  readonly #logger: Logger;
  readonly #running = new Set<Call>();
  #whenIdle: (() => void)[] = [];
  #accepting = true;

  constructor(logger: Logger) {
    this.#logger = logger;
  }

  /** Returns the function that grpc-js calls for a method. It sends bytes, so a bad reply is the handler's failure. */
  bind(method: Method, handler: Handler): (wire: WireCall, respond?: sendUnaryData<Buffer>) => void {
    const isStream = method.requestStream || method.replyStream;
    return (wire, respond) => {
      const call = new Call(wire, isStream, respond);
      if (!this.#accepting) call.cancel();
      else if (this.#running.size < MAX_CALLS) void this.#run(method, handler, call, wire, respond);
      else call.fail(wireStatus('RESOURCE_EXHAUSTED', `The service has ${MAX_CALLS} calls running. Try again later`));
    };
  }

  /** Takes calls again after `drain`. */
  resume(): void {
    this.#accepting = true;
  }

  /** Refuses new calls and cancels the streams. Resolves when every handler has returned, or at `halt`. */
  async drain(): Promise<void> {
    this.#accepting = false;
    for (const call of this.#running) if (call.isStream) call.cancel();
    if (this.#running.size > 0) await new Promise<void>((resolve) => this.#whenIdle.push(resolve));
  }

  /** Cancels every call, and waits for none. */
  halt(): void {
    for (const call of this.#running) call.cancel();
    this.#running.clear();
    this.#reportIdle();
  }

  #reportIdle(): void {
    for (const resolve of this.#whenIdle) resolve();
    this.#whenIdle = [];
  }

  async #run(
    method: Method,
    handler: Handler,
    call: Call,
    wire: WireCall,
    respond?: sendUnaryData<Buffer>,
  ): Promise<void> {
    this.#running.add(call);
    try {
      const result = handler(method.requestStream ? requestsOf(wire, call.signal) : wire.request, call);
      if (respond) {
        const bytes = method.reply.encode((isThenable(result) ? await result : result) ?? {});
        if (!call.ended) respond(null, bytes);
      } else {
        wire.sendMetadata(emptyLike(wire.metadata));
        await writeAll(wire, (await result) as AsyncIterable<unknown>, method.reply.encode, call.signal);
        if (!call.signal.aborted) wire.end();
      }
      call.ended = true;
    } catch (error) {
      call.fail(this.#statusOf(method, call, error));
    } finally {
      this.#running.delete(call);
      if (this.#running.size === 0 && this.#whenIdle.length > 0) this.#reportIdle();
    }
  }

  // A GopiError is meant for the caller. Anything else is a bug, whose text could give something away.
  #statusOf({ path }: Method, { signal }: Call, error: unknown): WireStatus {
    if (error instanceof GopiError) return statusOfError(error);
    const { message, stack } = toError(error);
    if (!isAbortOf(signal, error))
      this.#logger.error('%s failed: %s', path.slice(1), this.#logger.isDebug ? stack : message);
    return wireStatus('UNKNOWN', "The service failed. The server's log has the reason");
  }
}

/** Writes messages no faster than the peer reads them, until they end or the signal aborts. */
export async function writeAll(
  wire: Writable,
  messages: AsyncIterable<unknown> | Iterable<unknown>,
  encode: (message: unknown) => Buffer,
  signal: AbortSignal,
): Promise<void> {
  // A source that is waiting for its next message would otherwise outlast the call.
  const source = (messages as Partial<AsyncIterable<unknown>>)[Symbol.asyncIterator]?.();
  const closeSource = async (): Promise<unknown> => await source?.return?.();
  let closing: Promise<unknown> | undefined;
  const stopListening = onAbort(signal, () => void (closing = closeSource()).catch(noop));
  try {
    for await (const message of source ? { [Symbol.asyncIterator]: () => source } : messages) {
      if (signal.aborted) return;
      if (!wire.write(encode(message)) && !(await happens(wire, ['drain'], signal))) return;
    }
  } finally {
    stopListening();
    await closing;
  }
}

// Node's own iterator would destroy the whole call when a handler stops reading, before its reply is out.
async function* requestsOf(wire: WireCall, signal: AbortSignal): AsyncGenerator {
  for (;;) {
    signal.throwIfAborted();
    const request: unknown = wire.read();
    if (request !== null) yield request;
    else if (wire.readableEnded) return;
    else await happens(wire, ['readable', 'end'], signal);
  }
}

/** Waits for one of some events, and tells whether it came before the abort. */
function happens(emitter: EventEmitter, events: readonly string[], signal: AbortSignal): Promise<boolean> {
  return new Promise((resolve) => {
    let stopListening = noop;
    const settle = (): void => {
      for (const event of events) emitter.off(event, settle);
      stopListening();
      resolve(!signal.aborted);
    };
    for (const event of events) emitter.on(event, settle);
    stopListening = onAbort(signal, settle);
  });
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
}

function emptyLike<T extends object>(metadata: T): T {
  return new (metadata.constructor as new () => T)();
}
