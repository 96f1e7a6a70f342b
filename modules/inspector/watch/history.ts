import type { Numbered } from '../protocol.js';

/** How far a reader has come. */
export interface Bookmark {
  id: number;
  changes: number;
}

/** The newest items of a stream, in constant memory. Readers take what is new at their own pace, and miss the rest. */
export class History<Item extends Numbered> {
  readonly #items: Item[] = [];
  readonly #capacity: number;
  #added = 0;
  #changes = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  /** The newest item, which may be changed before a call to `changed`. */
  get last(): Item | undefined {
    return this.#items[(this.#added - 1) % this.#capacity];
  }

  /** Numbers an item, and keeps it. */
  add(item: Item): void {
    item.id = this.#added;
    this.#items[this.#added++ % this.#capacity] = item;
    this.#changes++;
  }

  changed(): void {
    this.#changes++;
  }

  /** Returns what a reader lacks, and moves its bookmark. The last that it had comes again, as it may have changed. */
  read(bookmark: Bookmark): Item[] {
    if (bookmark.changes === this.#changes) return [];
    const first = Math.max(bookmark.id, this.#added - this.#capacity);
    bookmark.id = this.#added - 1;
    bookmark.changes = this.#changes;
    return Array.from(
      { length: this.#added - first },
      (_, index) => this.#items[(first + index) % this.#capacity] as Item,
    );
  }
}
