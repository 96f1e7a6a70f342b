// One client's stay: what it holds, what waits to be sent to it, and the clock that notices when it has gone.
import { GopiError, type Cancel, type Clock, type Logger } from '../../../src/index.js';
import { noop, Queue, systemCode, toError } from '../../../src/internal.js';
import { RpcError, type Outgoing } from '../../rpc/index.js';
import { Backlog } from '../backlog.js';
import type { Failure, News, Operation, Operations, Reply, Request } from '../protocol.js';

const MAX_HANDLES = 256;
const MAX_UNREAD_ANSWERS = 256;
/** With their rows, this many feeds stay well within one message. */
const MAX_NEWS = 16;

// eslint-disable-next-line @typescript-eslint/no-invalid-void-type
type Outcome<T> = [T] extends [undefined] ? void : T | Promise<T>;

/** The functions that carry out some operations. */
export type Operators<Names extends Operation = Operation> = {
  readonly [Name in Names]: (args: Operations[Name][0]) => Outcome<Operations[Name][1]>;
};

/** The names of one module's operations. */
export type OperationsOf<Prefix extends string> = Extract<Operation, `${Prefix}${string}`>;

/** Things of one kind that a client holds, by handle. */
export interface Holdings<T> {
  add(open: (handle: number) => T): number;
  get(handle: number): T;
  has(test: (item: T) => boolean): boolean;
}

/** A handle's rows on their way to the client. */
export interface Feed {
  readonly backlog: Backlog<readonly number[]>;
  readonly news: Pick<News, 'handle' | 'epoch' | 'ended' | 'failure'>;
  /** Asks for what it has to be sent. */
  readonly flush: () => void;
}

/** One client. Whichever way it ends, all that it holds is closed, the newest first. */
export class Session {
  /** What the log calls it. */
  owner: string;
  readonly #peer: string;
  readonly #ending = new AbortController();
  readonly #clock: Clock;
  readonly #logger: Logger;
  readonly #closers = new Map<number, () => void>();
  readonly #answers = new Queue<Outgoing<Reply>>();
  readonly #waiting = new Set<Feed>();
  #unfinished = 0;
  #lastHandle = 0;
  #lastHeard: number;
  #devicesChanged = false;
  #wake = noop;
  #stopTimer: Cancel = noop;

  constructor(peer: string, timeoutMs: number, clock: Clock, logger: Logger) {
    this.owner = this.#peer = peer;
    this.#clock = clock;
    this.#logger = logger;
    this.#lastHeard = clock.now();
    this.#watchSilence(timeoutMs);
  }

  /** Aborts at the end, with the reason. */
  get signal(): AbortSignal {
    return this.#ending.signal;
  }

  /** Names a part of the client for the log and for other clients. The words are the client's, and so are tamed. */
  ownerFor(words: string): string {
    return `${words.slice(0, 64).replace(/\p{C}/gu, '?')} at ${this.#peer}`;
  }

  /** Carries out requests as they come. A slow one holds up no other. */
  async serve(requests: AsyncIterable<Request>, operators: Operators): Promise<void> {
    try {
      for await (const request of requests) {
        if (this.signal.aborted) return;
        this.#lastHeard = this.#clock.now();
        if (request.id === 0) continue;
        if (this.#unfinished + this.#answers.size < MAX_UNREAD_ANSWERS) void this.#answer(request, operators);
        else this.end(new RpcError('RESOURCE_EXHAUSTED', `The client has not read ${MAX_UNREAD_ANSWERS} answers`));
      }
    } catch {
      // A broken stream ends the session as a finished one does.
    }
    this.end();
  }

  /** Makes each reply only when the last has been taken, so that a slow client costs no more than its backlogs. */
  async *replies(): AsyncGenerator<Outgoing<Reply>> {
    while (!this.signal.aborted) {
      if (this.#answers.size + this.#waiting.size > 0 || this.#devicesChanged) yield this.#nextReply();
      else await new Promise<void>((resolve) => (this.#wake = resolve));
    }
    if (this.signal.reason instanceof RpcError) throw this.signal.reason;
  }

  holdings<T>(close: (item: T) => void): Holdings<T> {
    const items = new Map<number, T>();
    return {
      add: (open) => {
        this.signal.throwIfAborted();
        if (this.#closers.size >= MAX_HANDLES) {
          throw new GopiError('Busy', `This client has ${MAX_HANDLES} things open on the server. Close some.`);
        }
        const handle = ++this.#lastHandle;
        const item = open(handle);
        items.set(handle, item);
        this.#closers.set(handle, () => {
          items.delete(handle);
          close(item);
        });
        return handle;
      },
      has: (test) => [...items.values()].some(test),
      get(handle) {
        const item = items.get(handle);
        if (item === undefined) throw new GopiError('OutOfOrder', `Handle ${handle} is not open. Open it first.`);
        return item;
      },
    };
  }

  close(handle: number): void {
    const close = this.#closers.get(handle);
    this.#closers.delete(handle);
    for (const feed of this.#waiting) if (feed.news.handle === handle) this.#waiting.delete(feed);
    close?.();
  }

  feed(handle: number, capacity: number): Feed {
    const flush = (): void => {
      this.#waiting.add(feed);
      this.#wake();
    };
    const feed: Feed = {
      backlog: new Backlog(capacity),
      news: { handle, epoch: 0, ended: false, failure: null },
      flush,
    };
    return feed;
  }

  noteDevicesChanged(): void {
    this.#devicesChanged = true;
    this.#wake();
  }

  end(reason?: RpcError): void {
    if (this.signal.aborted) return;
    this.#ending.abort(reason);
    this.#stopTimer();
    if (reason) this.#logger.warn('%s is dropped: %s.', this.owner, reason.message);
    else this.#logger.info('%s has left', this.owner);
    for (const handle of [...this.#closers.keys()].reverse()) {
      try {
        this.close(handle);
      } catch (error) {
        this.#logger.error('%s', toError(error).message);
      }
    }
    this.#wake();
  }

  async #answer(request: Request, operators: Operators): Promise<void> {
    const { id, operation } = request;
    this.#unfinished++;
    try {
      if (!operation) throw new GopiError('NotImplemented', 'The server lacks this operation. Update its gopi.');
      const outcome = (operators[operation] as (args: unknown) => unknown)(request[operation]);
      const result: unknown = outcome instanceof Promise ? await outcome : outcome;
      this.#answers.push(result instanceof Uint8Array ? { id, bytes: result } : { id, json: JSON.stringify(result) });
    } catch (error) {
      this.#answers.push({ id, failure: failureOf(error) });
    }
    this.#unfinished--;
    this.#wake();
  }

  #nextReply(): Outgoing<Reply> {
    const news = [...this.#waiting].slice(0, MAX_NEWS).map((feed) => {
      this.#waiting.delete(feed);
      const { rows, lost } = feed.backlog.take();
      return { ...feed.news, numbers: rows.flat(), lost };
    });
    const devicesChanged = this.#devicesChanged;
    this.#devicesChanged = false;
    return { ...(this.#answers.size > 0 && this.#answers.shift()), now: this.#clock.now(), news, devicesChanged };
  }

  #watchSilence(timeoutMs: number): void {
    const heard = this.#lastHeard;
    // After a stall of the server's own, timers come before the heartbeats that are waiting to be read.
    const check = (): void => {
      if (this.#lastHeard !== heard) this.#watchSilence(timeoutMs);
      else this.end(new RpcError('DEADLINE_EXCEEDED', 'It was silent for longer than -share.timeout'));
    };
    this.#stopTimer = this.#clock.at(heard + timeoutMs, () => {
      this.#stopTimer = this.#clock.after(this.#lastHeard === heard ? 20 : 0, check);
    });
  }
}

/** Puts an error on the wire. */
export function failureOf(thrown: unknown): Failure {
  const error = toError(thrown);
  const isOurs = error instanceof GopiError;
  return {
    code: isOurs ? error.code : '',
    message: error.message,
    systemCode: systemCode(isOurs ? error.cause : error) ?? '',
  };
}
