import {
  GopiError,
  type ListenOptions,
  type Cancel,
  type SubscribeOptions,
  type Subscription,
} from '../../src/index.js';
import { EventStream } from '../../src/internal.js';
import { hasEdges } from './backend.js';
import type { Claim } from './claim.js';
import { unpackLevels } from './options.js';
import type { EdgeEvent, Level } from './types.js';

/** What one input and a group of them share: edges, and closing. */
export abstract class Inputs extends EventStream<EdgeEvent> implements Disposable {
  readonly #claim: Claim;

  /** @internal */
  protected constructor(claim: Claim) {
    super(claim.edges);
    this.#claim = claim;
  }

  /** How many edges the kernel discarded because the app did not read them in time. */
  get dropped(): number {
    return this.#claim.dropped;
  }

  override subscribe(options?: SubscribeOptions): Subscription<EdgeEvent> {
    this.#checkEdges();
    return super.subscribe(options);
  }

  override listen(listener: (event: EdgeEvent) => unknown, options?: ListenOptions): Cancel {
    this.#checkEdges();
    return super.listen(listener, options);
  }

  /** Frees the pins and ends the subscriptions. */
  close(): void {
    this.#claim.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #checkEdges(): void {
    if (hasEdges(this.#claim.config)) return;
    throw new GopiError('OutOfOrder', `${this.#claim.name} reports no edges. Open it with edge: 'both'.`);
  }
}

/** One input pin. */
export class InputPin extends Inputs {
  /** The BCM number. */
  readonly pin: number;
  readonly #claim: Claim;

  /** @internal */
  constructor(claim: Claim) {
    super(claim);
    this.pin = claim.pins[0] as number;
    this.#claim = claim;
  }

  /** The present value, after debouncing. */
  read(): Level {
    return this.#claim.read() as Level;
  }
}

/** Input pins that are read in one call, and whose edges come in one stream. */
export class InputGroup extends Inputs {
  /** The BCM numbers, in the order given. */
  readonly pins: readonly number[];
  readonly #claim: Claim;

  /** @internal */
  constructor(claim: Claim) {
    super(claim);
    this.pins = claim.pins;
    this.#claim = claim;
  }

  /** The present values, in the order of `pins`. */
  read(): Level[] {
    return unpackLevels(this.#claim.read(), this.pins.length);
  }

  /** The present values as one number, with the first pin in bit 0. */
  readBits(): number {
    return this.#claim.read() >>> 0;
  }
}
