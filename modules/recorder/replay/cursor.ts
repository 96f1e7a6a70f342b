import type { Entry } from '../format/entries.js';

/** A place in a recording: the first entry that has not happened. The app can come to later ones first. */
export class Cursor {
  readonly entries: readonly Entry[];
  /** Where the app stopped, or else the last entry. */
  readonly horizon: Entry | undefined;
  readonly #isSkipped: (entry: Entry) => boolean;
  readonly #passed = new Set<Entry>();
  #index = 0;

  constructor(entries: readonly Entry[], isSkipped: (entry: Entry) => boolean) {
    const stop = entries.findIndex(({ type }) => type === 'stop');
    const horizon = (this.horizon = entries[stop] ?? entries.at(-1));
    // What an app did after it failed is no model for one that has been mended.
    this.entries = horizon?.type === 'stop' && horizon.cause === 'failed' ? entries.slice(0, stop + 1) : entries;
    this.#isSkipped = isSkipped;
  }

  get next(): Entry | undefined {
    for (let entry; (entry = this.entries[this.#index]); this.#index++) {
      if (!this.#passed.delete(entry) && !this.#isSkipped(entry)) return entry;
    }
    return undefined;
  }

  /** Notes that an entry has happened. */
  pass(entry: Entry): void {
    this.#passed.add(entry);
  }

  /** The first entry of some kind that is left before the horizon. */
  find(isWanted: (entry: Entry) => boolean): Entry | undefined {
    const last = this.horizon?.line ?? 0;
    return this.entries
      .slice(this.#index)
      .find((entry) => entry.line <= last && !this.#passed.has(entry) && isWanted(entry));
  }
}
