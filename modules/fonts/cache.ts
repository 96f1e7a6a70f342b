// What an entry costs beside its data: the key, the map's slot and the objects around a typed array.
const ENTRY_BYTES = 400;

/**
 * Keeps recently used values within a number of bytes. When the newer of its two halves is full the older is
 * dropped, so a hit costs one look-up and no reordering.
 */
export class Cache<T> {
  readonly #halfBytes: number;
  readonly #bytesOf: (value: T) => number;
  #newer = new Map<string, T>();
  #older = new Map<string, T>();
  #bytes = 0;

  constructor(maxBytes: number, bytesOf: (value: T) => number) {
    this.#halfBytes = maxBytes / 2;
    this.#bytesOf = bytesOf;
  }

  get(key: string, make: () => T): T {
    let value = this.#newer.get(key);
    if (value !== undefined) return value;
    value = this.#older.get(key) ?? make();
    const bytes = this.#bytesOf(value) + 2 * key.length + ENTRY_BYTES;
    if (bytes > this.#halfBytes) return value;
    if (this.#bytes + bytes > this.#halfBytes) {
      this.#older = this.#newer;
      this.#newer = new Map();
      this.#bytes = 0;
    }
    this.#newer.set(key, value);
    this.#bytes += bytes;
    return value;
  }

  clear(): void {
    this.#newer.clear();
    this.#older.clear();
    this.#bytes = 0;
  }
}
