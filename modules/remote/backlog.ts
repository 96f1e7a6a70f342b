import { Queue } from '../../src/internal.js';

/** Rows that wait to be read. Like the kernel's queues, it gives up the oldest when it is full, and counts them. */
export class Backlog<Row> {
  readonly #capacity: number;
  readonly #rows = new Queue<Row>();
  #lost = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  push(row: Row): void {
    if (this.#rows.size === this.#capacity) {
      this.#rows.shift();
      this.#lost++;
    }
    this.#rows.push(row);
  }

  /** Counts rows that were lost before they got here. */
  countLost(count: number): void {
    this.#lost += count;
  }

  /** Empties it. */
  take(): { rows: Row[]; lost: number } {
    const lost = this.#lost;
    this.#lost = 0;
    return { rows: Array.from({ length: this.#rows.size }, () => this.#rows.shift()), lost };
  }
}
