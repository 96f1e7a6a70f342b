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

/** A link in a ring. Adding and removing one is much cheaper than in a Set. */
class Link {
  previous: Link = this;
  next: Link = this;
  callback = noop;

  remove(): void {
    this.previous.next = this.next;
    this.next.previous = this.previous;
    this.previous = this.next = this;
  }
}

// One DOM listener serves all of a signal's waiters: Node warns at eleven, and removes each in linear time.
const waitersOf = new WeakMap<AbortSignal, Link>();

function notifyWaiters(this: AbortSignal): void {
  const ring = waitersOf.get(this);
  while (ring && ring.next !== ring) {
    const first = ring.next;
    first.remove();
    first.callback();
  }
}

/** Calls `callback`, which must not throw, when `signal` aborts: at once if it has. */
export function onAbort(signal: AbortSignal | undefined, callback: () => void): Cancel {
  if (signal === undefined) return noop;
  if (signal.aborted) {
    callback();
    return noop;
  }
  const ring = waitersOf.get(signal) ?? new Link();
  if (ring.next === ring) {
    signal.addEventListener('abort', notifyWaiters, { once: true });
    waitersOf.set(signal, ring);
  }
  const link = new Link();
  link.callback = callback;
  link.previous = ring.previous;
  link.next = ring;
  ring.previous.next = link;
  ring.previous = link;
  return () => {
    if (link.next === link) return;
    link.remove();
    if (ring.next === ring) signal.removeEventListener('abort', notifyWaiters);
  };
}
