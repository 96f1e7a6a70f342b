/** An item of a {@link Heap}, which notes the item's place so that removal needs no search. */
export interface HeapItem {
  heapIndex: number;
}

/** A priority queue with logarithmic insertion and removal. */
export class Heap<T extends HeapItem> {
  readonly #items: T[] = [];
  readonly #precedes: (a: T, b: T) => boolean;

  constructor(precedes: (a: T, b: T) => boolean) {
    this.#precedes = precedes;
  }

  get size(): number {
    return this.#items.length;
  }

  /** The item that precedes all others. */
  get first(): T | undefined {
    return this.#items[0];
  }

  add(item: T): void {
    this.#settle(item, this.#items.push(item) - 1);
  }

  /** Removes an item, if it is here. */
  remove(item: T): void {
    if (this.#items[item.heapIndex] !== item) return;
    const last = this.#items.pop();
    if (last && last !== item) this.#settle(last, item.heapIndex);
  }

  #settle(item: T, start: number): void {
    let index = start;
    for (;;) {
      const neighbour = this.#misplacedNeighbour(item, index);
      if (!neighbour) break;
      const vacated = neighbour.heapIndex;
      this.#place(neighbour, index);
      this.#place(item, (index = vacated));
    }
    this.#place(item, index);
  }

  #misplacedNeighbour(item: T, index: number): T | undefined {
    const parent = index > 0 ? this.#items[(index - 1) >> 1] : undefined;
    if (parent && this.#precedes(item, parent)) return parent;
    const left = this.#items[2 * index + 1];
    const right = this.#items[2 * index + 2];
    const child = left && right && this.#precedes(right, left) ? right : left;
    return child && this.#precedes(child, item) ? child : undefined;
  }

  #place(item: T, index: number): void {
    this.#items[index] = item;
    item.heapIndex = index;
  }
}
