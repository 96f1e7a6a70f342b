import { Queue } from '../../../src/internal.js';

/** Items in their order, each in the queue of its key. */
export class Grouped<Key, Item> {
  readonly #groups = new Map<Key, { readonly rest: Queue<Item>; first: Item | undefined }>();

  add(key: Key, item: Item): void {
    const group = this.#groups.get(key);
    if (group?.first === undefined) this.#groups.set(key, { rest: new Queue(), first: item });
    else group.rest.push(item);
  }

  keys(): Iterable<Key> {
    return this.#groups.keys();
  }

  first(key: Key): Item | undefined {
    return this.#groups.get(key)?.first;
  }

  /** Removes the first item of a key, and returns it. */
  take(key: Key): Item | undefined {
    const group = this.#groups.get(key);
    const item = group?.first;
    if (group) group.first = group.rest.size > 0 ? group.rest.shift() : undefined;
    return item;
  }
}
