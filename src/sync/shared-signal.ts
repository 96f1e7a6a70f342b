/// <reference lib="esnext.disposable" preserve="true" />
import { abortBecause, noop, onAbort, type Cancel } from '../abort.js';
import { checkSignal, badValue } from '../checks.js';

/** A signal that stays live while any member is: the opposite of `AbortSignal.any`. */
export class SharedSignal implements Disposable {
  readonly #controller = new AbortController();
  readonly #members = new Set<{ stopListening: Cancel }>();

  /** With no members it is live until the first has come and gone. */
  constructor(members: Iterable<AbortSignal> = []) {
    if (!(Symbol.iterator in Object(members))) throw badValue('The members', members, 'an array of signals');
    const all = [...members];
    for (const member of all) checkSignal('A member', member, true);
    const live = all.filter(({ aborted }) => !aborted);
    for (const member of live.length > 0 ? live : all) this.join(member);
  }

  /** Aborts when the last member has aborted, with its reason, or has left. That is final. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Adds a member, and returns what makes it leave. It does nothing once `signal` has aborted. */
  join(member: AbortSignal): Cancel {
    checkSignal('A member', member, true);
    if (this.signal.aborted) return noop;
    const entry = { stopListening: noop };
    const leave = (): void => {
      entry.stopListening();
      if (!this.#members.delete(entry) || this.#members.size > 0) return;
      if (member.aborted) this.#controller.abort(member.reason);
      else abortBecause(this.#controller, 'The last member has left');
    };
    this.#members.add(entry);
    entry.stopListening = onAbort(member, leave);
    return leave;
  }

  /** Aborts `signal` now, and lets go of the members. */
  close(): void {
    for (const { stopListening } of this.#members) stopListening();
    this.#members.clear();
    abortBecause(this.#controller, 'The shared signal is closed');
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
