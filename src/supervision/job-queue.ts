import { Heap, type HeapItem } from '../heap.js';

/** A job's place in the queue. */
export interface Turn extends HeapItem {
  readonly priority: number;
  order: number;
  /** Never rejects. */
  run(): Promise<void>;
}

/** Runs the jobs that are due, the most important first, a few at a time. */
export class JobQueue {
  /** Called when sleep mode changes. */
  readonly sleepListeners = new Set<() => void>();
  readonly #limit: number;
  readonly #due = new Heap<Turn>((a, b) => (b.priority - a.priority || a.order - b.order) < 0);
  #sleepMode = false;
  #running = 0;
  #added = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  get sleepMode(): boolean {
    return this.#sleepMode;
  }

  set sleepMode(on: boolean) {
    this.#sleepMode = on;
    for (const listener of this.sleepListeners) listener();
  }

  add(turn: Turn): void {
    turn.order = this.#added++;
    this.#due.add(turn);
    // Not at once, so that jobs which are triggered together start by priority.
    queueMicrotask(() => this.#startDue());
  }

  remove(turn: Turn): void {
    this.#due.remove(turn);
  }

  #startDue(): void {
    for (let turn = this.#due.first; turn && this.#running < this.#limit; turn = this.#due.first) {
      this.#due.remove(turn);
      this.#running++;
      void turn.run().then(() => {
        this.#running--;
        this.#startDue();
      });
    }
  }
}
