// Calls to a server, blocking or not, and the news that comes back between the answers.
import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads';
import { GopiError, printable, type Cancel, type Clock, type ErrorCode } from '../../../src/index.js';
import { noop } from '../../../src/internal.js';
import type { Dial } from '../../rpc/dial.js';
import { loadMethods, type Method } from '../../rpc/methods.js';
import { grpcPath } from '../../rpc/peers.js';
import { callError, wireStatus, type WireStatus } from '../../rpc/status.js';
import { hardwareProtocol, HEARTBEAT_MS } from '../protocol.js';
import type { Failure, News, Operation, Operations, Reply } from '../protocol.js';
import { MAX_UNTAKEN, SHARED, THREAD_SOURCE, type ThreadData, type ThreadMessage } from './thread.js';

/** A link is dead when a ping, sent each second, has gone this long without an answer. */
const SILENCE_MS = 5000;
/** A blocked app cannot hear that the thread has died, and goes by its heartbeats. */
const THREAD_SILENCE_MS = 30_000;
/** How fast two machines' clocks may run apart. */
const MAX_DRIFT = 2e-4;

type Args<Name extends Operation> = Partial<Operations[Name][0]>;
type Result<Name extends Operation> = Operations[Name][1];

/** Takes a handle's news. */
export interface Reader {
  /** May be called in the middle of a blocking call, and so must run none of the app's code. */
  readonly store: (news: News) => void;
  /** Called later, from the event loop. */
  readonly deliver: () => void;
}

/** One session with a server. Once lost it stays lost, since the server has closed all that it held. */
export class Link {
  /** Resolves with the reason when the session ends. */
  readonly ended: Promise<GopiError>;
  readonly #dial: Dial;
  readonly #clock: Clock;
  readonly #method: Method;
  readonly #thread: Worker;
  readonly #port: MessagePort;
  readonly #shared = new Int32Array(new SharedArrayBuffer(SHARED.size * 4));
  readonly #unanswered = new Set<number>();
  readonly #answers = new Map<number, Reply>();
  readonly #callbacks = new Map<number, () => void>();
  readonly #readers = new Map<number, Reader>();
  /** News that came before the answer that names its handle. */
  readonly #early: News[] = [];
  readonly #watchers = new Set<() => void>();
  readonly #due = new Set<() => void>();
  #lastId = 0;
  #offset = Infinity;
  #offsetAt = 0;
  #loss: GopiError | undefined;
  #announceEnd: (reason: GopiError) => void = noop;

  constructor(dial: Dial, clock: Clock) {
    [this.#method] = loadMethods(hardwareProtocol) as [Method];
    this.#dial = dial;
    this.#clock = clock;
    this.ended = new Promise((resolve) => (this.#announceEnd = resolve));
    const options = { ...dial.options, 'grpc.keepalive_time_ms': 1000, 'grpc.keepalive_timeout_ms': SILENCE_MS };
    const start = {
      grpcPath: grpcPath(),
      dial: { ...dial, options },
      path: this.#method.path,
      heartbeatMs: HEARTBEAT_MS,
    };
    const { port1, port2 } = new MessageChannel();
    const workerData: ThreadData = { ...start, shared: this.#shared, port: port2 };
    this.#thread = new Worker(THREAD_SOURCE, { eval: true, execArgv: [], workerData, transferList: [port2] });
    this.#thread.on('error', ({ message }) => this.#lose(wireStatus('INTERNAL', message)));
    this.#port = port1.on('message', (message: ThreadMessage) => this.#receive(message));
  }

  /** Blocks until the server has done it. */
  call<Name extends Operation>(operation: Name, args: Args<Name>): Result<Name> {
    return this.#finish(this.#send(operation, args));
  }

  /** Starts a call. `done` comes from the event loop, or from the function returned, which blocks until then. */
  start<Name extends Operation>(
    operation: Name,
    args: Args<Name>,
    done: (result: () => Result<Name>) => void,
  ): () => void {
    const id = this.#send(operation, args);
    const complete = (): void => {
      if (!this.#callbacks.delete(id)) return;
      this.#waitFor(id);
      done(() => this.#finish(id));
    };
    this.#callbacks.set(id, complete);
    return complete;
  }

  /** The promise form of `call`. */
  async ask<Name extends Operation>(operation: Name, args: Args<Name>): Promise<Result<Name>> {
    return (await new Promise<() => Result<Name>>((resolve) => this.start(operation, args, resolve)))();
  }

  /** A call that lets go of something, and so has nothing left to do once the session is over. */
  letGo<Name extends Operation>(operation: Name, args: Args<Name> & { handle: number }): void {
    try {
      this.call(operation, args);
    } catch (error) {
      if (error !== this.#loss) throw error;
    } finally {
      this.#readers.delete(args.handle);
    }
  }

  /** Sends a handle's news to a reader, until the handle closes. */
  read(handle: number, reader: Reader): void {
    this.#readers.set(handle, reader);
    for (const news of this.#early.splice(0)) if (news.handle === handle) this.#pass(news);
  }

  /** Calls back when the server's input devices may have changed. */
  watchDevices(onChange: () => void): Cancel {
    const notify = (): void => {
      if (!this.#loss && this.#watchers.has(notify)) onChange();
    };
    this.#watchers.add(notify);
    return () => void this.#watchers.delete(notify);
  }

  /** Moves a time from the server's clock to this one. It errs on the late side, by about the quickest trip. */
  localTime(serverTime: number): number {
    return Math.min(serverTime + this.#offset, this.#clock.now());
  }

  /** Ends the session. */
  async close(): Promise<void> {
    this.#end(
      new GopiError('OutOfOrder', `The link to ${this.#dial.address} is closed. Use hardware before the app ends.`),
    );
    this.#port.close();
    await this.#thread.terminate();
  }

  #send(operation: Operation, args: object): number {
    if (this.#loss) throw this.#loss;
    const id = (this.#lastId = (this.#lastId % 0xffffffff) + 1);
    // A copy, since a view would take its whole pool along.
    this.#port.postMessage(new Uint8Array(this.#method.request.encode({ id, [operation]: args })));
    this.#unanswered.add(id);
    return id;
  }

  #finish(id: number): unknown {
    this.#waitFor(id);
    const reply = this.#answers.get(id);
    this.#answers.delete(id);
    if (!reply) throw this.#loss as GopiError;
    if (reply.failure) throw errorOf(reply.failure);
    return reply.bytes ?? (reply.json === '' ? undefined : (JSON.parse(reply.json) as unknown));
  }

  #waitFor(id: number): void {
    while (this.#unanswered.has(id) && !this.#loss) {
      const [sent, beats] = [Atomics.load(this.#shared, SHARED.sent), Atomics.load(this.#shared, SHARED.beats)];
      const received = receiveMessageOnPort(this.#port);
      if (received) this.#receive(received.message as ThreadMessage);
      else if (Atomics.wait(this.#shared, SHARED.sent, sent, THREAD_SILENCE_MS) === 'timed-out') {
        if (Atomics.load(this.#shared, SHARED.beats) === beats)
          this.#lose(wireStatus('INTERNAL', 'Its thread has stopped'));
      }
    }
  }

  #receive(message: ThreadMessage): void {
    const taken = Atomics.add(this.#shared, SHARED.taken, 1);
    if (((Atomics.load(this.#shared, SHARED.sent) - taken) | 0) >= MAX_UNTAKEN - 1) this.#port.postMessage('more');
    if (this.#loss) return;
    if (!(message instanceof Uint8Array)) {
      this.#lose(message);
      return;
    }
    let reply: Reply;
    try {
      reply = this.#method.reply.decode(message) as Reply;
    } catch {
      this.#lose(wireStatus('INTERNAL', 'It sent a malformed message'));
      return;
    }
    this.#compareClocks(reply.now);
    for (const news of reply.news) this.#pass(news);
    if (reply.devicesChanged) for (const watcher of this.#watchers) this.#later(watcher);
    if (!this.#unanswered.delete(reply.id)) return;
    this.#answers.set(reply.id, reply);
    const callback = this.#callbacks.get(reply.id);
    if (callback) this.#later(callback);
  }

  #pass(news: News): void {
    const reader = this.#readers.get(news.handle);
    reader?.store(news);
    if (reader) this.#later(reader.deliver);
    else this.#early.push(news);
  }

  // The quickest reply gives the best measure, and an old one counts for less as the clocks drift.
  #compareClocks(serverTime: number): void {
    const now = this.#clock.now();
    this.#offset = Math.min(now - serverTime, this.#offset + (now - this.#offsetAt) * MAX_DRIFT);
    this.#offsetAt = now;
  }

  #later(task: () => void): void {
    if (this.#due.size === 0) setImmediate(() => this.#runDue());
    this.#due.add(task);
  }

  #runDue(): void {
    const tasks = [...this.#due];
    this.#due.clear();
    for (const task of tasks) {
      try {
        task();
      } catch (error) {
        if (error !== this.#loss) throw error;
      }
    }
  }

  #lose(status: WireStatus): void {
    const { address, tls } = this.#dial;
    if (this.#offset === Infinity)
      this.#end(callError(`Cannot use the hardware at ${address}`, status, tls !== undefined));
    const why = printable(status.details).replace(/\.$/, '');
    const fix = 'It closes the pins by their policies. Check the network and "gopi serve", then start again.';
    this.#end(new GopiError('IoError', `The link to ${address} is lost: ${why}. ${fix}`, { cause: status }));
  }

  #end(reason: GopiError): void {
    if (this.#loss) return;
    this.#loss = reason;
    for (const callback of this.#callbacks.values()) this.#later(callback);
    this.#announceEnd(reason);
  }
}

/** Makes a server's failure into the error that its back end threw. */
export function errorOf({ code, message, systemCode }: Failure): Error {
  const plain = Object.assign(new Error(printable(message)), systemCode && { code: systemCode });
  return code ? new GopiError(code as ErrorCode, plain.message, systemCode ? { cause: plain } : undefined) : plain;
}

/** Cuts numbers that were laid end to end into rows of four. */
export function rowsOf(numbers: readonly number[]): [number, number, number, number][] {
  return Array.from({ length: numbers.length >> 2 }, (_, row) => numbers.slice(row * 4, row * 4 + 4) as never);
}
