import { GopiError } from '../../src/index.js';
import { toError } from '../../src/internal.js';

/** Ends a request, with the failure if there was one. */
export type Done = (error?: unknown) => void;

/**
 * One open bus of a back end. It is given one request at a time, which carries the arrays that it must fill.
 * A failure is a system error with a `code`, which the driver explains, or a GopiError.
 */
export interface BusPort<Request> {
  /** Starts a request without blocking. It either throws or calls `done` once, later. */
  run(request: Request, done: Done): void;
  runSync(request: Request): void;
  /** Blocks until the request in flight has moved on a step. A back end that cannot wait leaves this out. */
  wait?(): void;
  /** Called when the last handle on a chip has closed. */
  release?(chip: number): void;
  close(): void;
}

/** A port in memory. Like a real one, it answers on a later turn of the event loop, so polling starves no timer. */
export abstract class SimulatedPort<Request> implements BusPort<Request> {
  #finish: (() => void) | undefined;

  abstract runSync(request: Request): void;

  run(request: Request, done: Done): void {
    const finish = (): void => {
      clearImmediate(immediate);
      this.#finish = undefined;
      let failure: unknown;
      try {
        this.runSync(request);
      } catch (error) {
        failure = error;
      }
      done(failure);
    };
    const immediate = setImmediate(finish);
    this.#finish = finish;
  }

  wait(): void {
    // The request that would be waited for is the one that is calling.
    if (!this.#finish) throw reentryError('a simulated bus');
    this.#finish();
  }

  close(): void {
    // The chips belong to the simulator, and outlast the port.
  }
}

/** The error for a blocking call from code that a transfer on the same bus is running. */
export function reentryError(busName: string): GopiError {
  const problem = `A Sync call on ${busName} came from a listener or a simulated chip, in the middle of a transfer.`;
  return new GopiError('OutOfOrder', `${problem} Use the promise form there.`);
}

/** Reports what a user's simulated chip threw, so that it is not taken for a fault of the bus. */
export function chipFailure(name: string, cause: unknown): GopiError {
  return new GopiError('AppError', `The simulated chip on ${name} failed: ${toError(cause).message}`, { cause });
}
