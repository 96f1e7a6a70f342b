/** Items in their order, each in the queue of its key. */
export class Grouped<Key, Item> {
  readonly #groups = new Map<Key, { readonly items: Item[]; taken: number }>();

  add(key: Key, item: Item): void {
    if (!this.#groups.get(key)?.items.push(item)) this.#groups.set(key, { items: [item], taken: 0 });
  }

  keys(): Iterable<Key> {
    return this.#groups.keys();
  }

  /** Whether any item of a key has been taken. */
  hasBegun(key: Key): boolean {
    return (this.#groups.get(key)?.taken ?? 0) > 0;
  }

  /** The first item of a key that is left, or one that many behind it. */
  first(key: Key, skipped = 0): Item | undefined {
    const group = this.#groups.get(key);
    return group?.items[group.taken + skipped];
  }

  /** Removes that item, and returns it. */
  take(key: Key, skipped = 0): Item | undefined {
    const [group, item] = [this.#groups.get(key), this.first(key, skipped)];
    if (!group || item === undefined) return undefined;
    group.items.copyWithin(group.taken + 1, group.taken, group.taken + skipped);
    group.taken++;
    return item;
  }
}
