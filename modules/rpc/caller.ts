// Turns grpc-js's four kinds of call into promises and async iterables.
import type { Readable, Writable } from 'node:stream';
import { checkServerIdentity } from 'node:tls';
import type * as Grpc from '@grpc/grpc-js';
import { GopiError } from '../../src/index.js';
import { checkOptions, noop, onAbort, parseDelay, toError } from '../../src/internal.js';
import { writeAll } from './calls.js';
import type { Dial } from './dial.js';
import type { Method } from './methods.js';
import { loadGrpc } from './peers.js';
import { callError, type WireStatus } from './status.js';
import type { CallOptions } from './types.js';

const CALL_OPTIONS = ['signal', 'timeout', 'waitForReady'];
// gRPC's header for a deadline has eight digits.
const LONGEST_DEADLINE_MS = 2 ** 31 - 1;

const asIs = (bytes: Buffer): Buffer => bytes;

interface Cancellable {
  cancel(): void;
}

/** Makes calls on one channel. */
export class Caller {
  readonly client: Grpc.Client;
  readonly #grpc = loadGrpc();
  readonly #dial: Dial;
  readonly #timeoutMs: number;
  readonly #running = new Set<Cancellable>();
  #closed = false;

  constructor(dial: Dial, channelOptions: Grpc.ChannelOptions, timeoutMs: number) {
    const { credentials, Client } = this.#grpc;
    const { tls } = dial;
    const security = tls
      ? credentials.createSsl(tls.roots ? Buffer.from(tls.roots) : null, null, null, {
          checkServerIdentity: (_host, peer) =>
            peer.fingerprint256 === tls.fingerprint ? undefined : checkServerIdentity(tls.name, peer),
        })
      : credentials.createInsecure();
    this.client = new Client(dial.target, security, { ...dial.options, ...channelOptions });
    this.#dial = dial;
    this.#timeoutMs = timeoutMs;
  }

  /** Makes a call that has one reply. */
  call(method: Method, request: unknown, options?: CallOptions): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const [metadata, limits] = this.#prepare(options, method.requestStream ? Infinity : this.#timeoutMs);
      const { path, reply } = method;
      const signal = options?.signal;
      let stopListening = noop;
      const done = (failure: WireStatus | null, value: unknown): void => {
        this.#running.delete(call);
        stopListening();
        if (!failure) resolve(value);
        else reject(signal?.aborted ? toError(signal.reason) : this.#explain(method, failure));
      };
      const call = method.requestStream
        ? this.client.makeClientStreamRequest(path, asIs, reply.decode, metadata, limits, done)
        : this.client.makeUnaryRequest(
            path,
            asIs,
            reply.decode,
            method.request.encode(request ?? {}),
            metadata,
            limits,
            done,
          );
      this.#running.add(call);
      if (signal) stopListening = onAbort(signal, () => call.cancel());
      if ('write' in call) send(call as Grpc.ClientWritableStream<Buffer>, method, request, reject);
    });
  }

  /** Starts a call that has a stream of replies. They end quietly on an abort or a close, as events do. */
  stream(method: Method, request: unknown, options?: CallOptions): AsyncIterableIterator<unknown> {
    const [metadata, limits] = this.#prepare(options, Infinity);
    const { path, reply } = method;
    const call: Readable & Cancellable = method.requestStream
      ? this.client.makeBidiStreamRequest(path, asIs, reply.decode, metadata, limits)
      : this.client.makeServerStreamRequest(
          path,
          asIs,
          reply.decode,
          method.request.encode(request ?? {}),
          metadata,
          limits,
        );
    let failure: Error | undefined;
    const stopListening = onAbort(options?.signal, () => call.cancel());
    this.#running.add(call);
    call.on('error', (status: Error & WireStatus) => (failure ??= this.#explain(method, status)));
    call.on('status', () => {
      this.#running.delete(call);
      stopListening();
    });
    if ('write' in call)
      send(call as Grpc.ClientDuplexStream<Buffer, unknown>, method, request, (error) => (failure ??= error));

    const replies = call[Symbol.asyncIterator]();
    let left = false;
    const isOver = (): boolean => left || this.#closed || options?.signal?.aborted === true;
    const end = { done: true, value: undefined } as const;
    const iterator: AsyncIterableIterator<unknown> = {
      async next() {
        const result = isOver() ? end : await replies.next().catch(() => end);
        if (isOver()) return end;
        if (result.done && failure) throw failure;
        return result;
      },
      return() {
        left = true;
        call.cancel();
        return Promise.resolve(end);
      },
      [Symbol.asyncIterator]: () => iterator,
    };
    return iterator;
  }

  close(): void {
    this.#closed = true;
    for (const call of this.#running) call.cancel();
    this.client.close();
  }

  #prepare(options: CallOptions | undefined, defaultMs: number): [Grpc.Metadata, Grpc.CallOptions] {
    if (this.#closed) throw this.#closedError();
    if (options !== undefined) checkOptions('a call', options, CALL_OPTIONS);
    const { timeout, waitForReady, signal } = options ?? {};
    signal?.throwIfAborted();
    const timeoutMs = timeout === undefined ? defaultMs : parseDelay(timeout, 'timeout');
    const metadata = new this.#grpc.Metadata({ waitForReady });
    if (this.#dial.token !== undefined) metadata.set('authorization', `Bearer ${this.#dial.token}`);
    return [metadata, timeoutMs > LONGEST_DEADLINE_MS ? {} : { deadline: Date.now() + Math.ceil(timeoutMs) }];
  }

  #explain({ path }: Method, status: WireStatus): GopiError {
    if (this.#closed) return this.#closedError();
    return callError(`${path.slice(1)} at ${this.#dial.address}`, status, this.#dial.tls !== undefined);
  }

  #closedError(): GopiError {
    return new GopiError('OutOfOrder', `The connection to ${this.#dial.address} is closed. Connect again to use it.`);
  }
}

function send(call: Writable & Cancellable, method: Method, requests: unknown, failed: (error: Error) => void): void {
  const over = new AbortController();
  call.on('status', () => over.abort());
  writeAll(call, (requests ?? []) as Iterable<unknown>, method.request.encode, over.signal).then(
    () => over.signal.aborted || call.end(),
    (error: unknown) => {
      failed(toError(error));
      call.cancel();
    },
  );
}
