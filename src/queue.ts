const SMALLEST_RING = 8;

/** A first-in, first-out queue with constant-time ends, which `Array.shift` lacks. */
export class Queue<T> {
  #ring: (T | undefined)[] = new Array<undefined>(SMALLEST_RING).fill(undefined);
  #head = 0;
  #size = 0;

  get size(): number {
    return this.#size;
  }

  push(item: T): void {
    if (this.#size === this.#ring.length) this.#grow();
    this.#ring[(this.#head + this.#size++) & (this.#ring.length - 1)] = item;
  }

  /** Removes the oldest item. The queue must not be empty. */
  shift(): T {
    const item = this.#ring[this.#head] as T;
    this.#ring[this.#head] = undefined;
    this.#head = (this.#head + 1) & (this.#ring.length - 1);
    this.#size--;
    return item;
  }

  /** Removes the oldest item that `isChosen` picks, or else the oldest of all. */
  evict(isChosen: (item: T) => boolean): void {
    const slot = (position: number): number => (this.#head + position) & (this.#ring.length - 1);
    let position = 0;
    while (position < this.#size && !isChosen(this.#ring[slot(position)] as T)) position++;
    if (position < this.#size)
      for (; position > 0; position--) this.#ring[slot(position)] = this.#ring[slot(position - 1)];
    this.shift();
  }

  clear(): void {
    while (this.#size > 0) this.shift();
  }

  #grow(): void {
    const room = new Array<undefined>(this.#size).fill(undefined);
    this.#ring = this.#ring.slice(this.#head).concat(this.#ring.slice(0, this.#head), room);
    this.#head = 0;
  }
}
