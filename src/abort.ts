/** Undoes whatever returned it. A second call does nothing. */
export type Cancel = () => void;

/** The option of every call that an AbortSignal can end. */
export interface AbortOptions {
  readonly signal?: AbortSignal | undefined;
}

/** Does nothing. */
export function noop(): void {
  // Stands in where there is nothing to undo.
}

/** Aborts with a reason that says why, and that is cheaper to make than the default DOMException. @internal */
export function abortBecause(controller: AbortController, why: string): void {
  if (!controller.signal.aborted) controller.abort(Object.assign(new Error(why), { name: 'AbortError' }));
}

// One DOM listener serves all of a signal's waiters: Node warns at eleven, and removes each in linear time.
const waitersOf = new WeakMap<AbortSignal, Set<{ callback: () => void }>>();

function notifyWaiters(this: AbortSignal): void {
  for (const waiter of waitersOf.get(this) ?? []) waiter.callback();
  waitersOf.delete(this);
}

/** Calls `callback`, which must not throw, when `signal` aborts: at once if it has. */
export function onAbort(signal: AbortSignal | undefined, callback: () => void): Cancel {
  if (signal === undefined) return noop;
  if (signal.aborted) {
    callback();
    return noop;
  }
  const waiters = waitersOf.get(signal) ?? new Set();
  if (waiters.size === 0) {
    signal.addEventListener('abort', notifyWaiters, { once: true });
    waitersOf.set(signal, waiters);
  }
  const waiter = { callback };
  waiters.add(waiter);
  return () => {
    if (waiters.delete(waiter) && waiters.size === 0) signal.removeEventListener('abort', notifyWaiters);
  };
}
