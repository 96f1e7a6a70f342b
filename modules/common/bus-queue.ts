import { GopiError, type ErrorCode } from '../../src/index.js';
import { Queue } from '../../src/internal.js';
import { reentryError, type BusPort } from './bus-port.js';

/** How many unfinished calls a bus holds before it refuses more. */
export const MAX_CALLS = 4096;

const WORTH_RETRYING: readonly ErrorCode[] = ['NoAcknowledge', 'DeadlineExceeded', 'IoError'];

/** What a driver adds to the requests on its buses. */
export interface BusProtocol<Request> {
  /** Turns a port's failure into the error that users see. */
  explain(bus: number, request: Request, cause: unknown): GopiError;
  /** Whose subscribers want to hear of the traffic. */
  readonly traffic: { readonly subscriberCount: number };
  /** Told of each attempt as it ends, while there are any. It must not throw. */
  report(bus: number, request: Request, error: GopiError | undefined): void;
}

/** Requests that run with no others between them. A generator can base each on the answer to the last. */
export interface Job<Request> {
  readonly requests: Iterator<Request, unknown>;
  readonly retries: number;
  /** It must run none of the user's code. */
  readonly done: (error?: GopiError) => void;
}

/** Gives a port one request at a time, in the order of the calls, whether those block or not. */
export class BusQueue<Request> {
  readonly #name: string;
  readonly #bus: number;
  readonly #port: BusPort<Request>;
  readonly #protocol: BusProtocol<Request>;
  readonly #traffic: BusProtocol<Request>['traffic'];
  readonly #jobs = new Queue<Job<Request>>();
  #unfinishedCalls = 0;
  #job: Job<Request> | undefined;
  #request: Request | undefined;
  #failures = 0;
  #inFlight = false;
  // Listeners and simulated chips run in the middle of a step, and may call the bus.
  #stepping = false;

  constructor(name: string, bus: number, port: BusPort<Request>, protocol: BusProtocol<Request>) {
    this.#name = name;
    this.#bus = bus;
    this.#port = port;
    this.#protocol = protocol;
    this.#traffic = protocol.traffic;
  }

  /** Counts a call against the limit, also one that must first wait for its chip. */
  admit(): void {
    if (this.#unfinishedCalls >= MAX_CALLS) {
      throw new GopiError('Busy', `${this.#name} has ${MAX_CALLS} calls waiting. Await some before making more.`);
    }
    this.#unfinishedCalls++;
  }

  /** The reverse of `admit`. */
  dismiss(): void {
    this.#unfinishedCalls--;
  }

  add(job: Job<Request>): void {
    this.#jobs.push(job);
    this.#advance();
  }

  /** Blocks until all earlier jobs have ended, and then runs a request on this thread. */
  runSync(request: Request, retries: number): void {
    if (this.#inFlight || this.#stepping) this.drain();
    this.#stepping = true;
    try {
      this.#port.runSync(request);
      if (this.#traffic.subscriberCount > 0) this.#report(request);
    } catch (cause) {
      this.#retrySync(request, retries, cause);
    } finally {
      this.#stepping = false;
      if (this.#jobs.size > 0) this.#advance();
    }
  }

  /** The same for several, with no others between. Iterating costs too much to do it for one. */
  runAllSync(requests: Iterable<Request>, retries: number): void {
    this.drain();
    this.#stepping = true;
    try {
      for (const request of requests) {
        const cause = this.#attemptSync(request);
        if (cause) this.#retrySync(request, retries, cause);
      }
    } finally {
      this.#stepping = false;
      this.#advance();
    }
  }

  /** Blocks until all jobs have ended. */
  drain(): void {
    if (this.#stepping) throw reentryError(this.#name);
    while (this.#inFlight) {
      if (this.#port.wait) this.#port.wait();
      else {
        const problem = `The back end of ${this.#name} cannot make a Sync call while a promise call is unfinished.`;
        throw new GopiError('NotImplemented', `${problem} Await that first, or use the default back end.`);
      }
    }
  }

  /** Returns the port's failure, if there is one. */
  #attemptSync(request: Request): unknown {
    try {
      this.#port.runSync(request);
    } catch (cause) {
      return cause;
    }
    this.#report(request);
    return undefined;
  }

  #retrySync(request: Request, retries: number, firstCause: unknown): void {
    for (let cause = firstCause, failures = 0; cause; cause = this.#attemptSync(request)) {
      const error = this.#fail(request, cause);
      if (failures++ === retries || !WORTH_RETRYING.includes(error.code)) throw error;
    }
  }

  #advance(): void {
    while (!this.#inFlight && !this.#stepping) {
      if (!this.#job && this.#jobs.size === 0) return;
      const job = (this.#job ??= this.#jobs.shift());
      if (this.#request === undefined) {
        const next = job.requests.next();
        if (next.done) {
          this.#end();
          continue;
        }
        this.#request = next.value;
        this.#failures = 0;
      }
      try {
        this.#port.run(this.#request, this.#onDone);
        this.#inFlight = true;
      } catch (cause) {
        this.#settle(cause);
      }
    }
  }

  readonly #onDone = (cause?: unknown): void => {
    this.#inFlight = false;
    this.#settle(cause);
    this.#advance();
  };

  #settle(cause: unknown): void {
    const request = this.#request as Request;
    this.#stepping = true;
    const error = cause ? this.#fail(request, cause) : undefined;
    if (!error) this.#report(request);
    this.#stepping = false;
    if (!error) this.#request = undefined;
    else if (this.#failures++ === this.#job?.retries || !WORTH_RETRYING.includes(error.code)) this.#end(error);
  }

  #fail(request: Request, cause: unknown): GopiError {
    const error = this.#protocol.explain(this.#bus, request, cause);
    this.#report(request, error);
    return error;
  }

  #report(request: Request, error?: GopiError): void {
    if (this.#traffic.subscriberCount > 0) this.#protocol.report(this.#bus, request, error);
  }

  #end(error?: GopiError): void {
    const job = this.#job;
    this.#job = this.#request = undefined;
    job?.done(error);
  }
}
