import { Publisher, type Clock, type Logger, type Subscribable } from '../../src/index.js';
import { viewOf } from '../../src/internal.js';
import type { LineConfig } from './backend.js';
import type { EdgeEvent, Level, PinActivity } from './types.js';

/** What a report needs to know of a claim. */
export interface ReportedClaim {
  readonly pins: readonly number[];
  readonly config: LineConfig;
  readonly owner: string;
}

/** The wire's level, for one pin of a claim's logical values. */
export function wireLevelIn({ config }: ReportedClaim, bits: number, index: number): Level {
  return (((bits >>> index) & 1) ^ Number(config.activeLow ?? false)) as Level;
}

/** Turns what claims do into events, pin by pin. Callers ask `wanted` first, so that nobody else pays for it. */
export class Activity {
  readonly events: Subscribable<PinActivity>;
  readonly #publisher: Publisher<PinActivity>;
  readonly #clock: Clock;

  /** `onSubscriber` is called before each subscriber is added. */
  constructor(clock: Clock, logger: Logger, onSubscriber: () => void) {
    const publisher = (this.#publisher = new Publisher({ name: 'gpio activity', logger }));
    this.#clock = clock;
    this.events = viewOf(() => {
      onSubscriber();
      return publisher;
    });
  }

  get wanted(): boolean {
    return this.#publisher.subscriberCount > 0;
  }

  /** `bits` are an output's first values, or what an input reads. */
  configured(claim: ReportedClaim, bits: number | undefined): void {
    const { owner, config } = claim;
    const { direction, activeLow = false, edge = 'none', debounceMs: debounce = 0 } = config;
    const timestamp = this.#clock.now();
    claim.pins.forEach((pin, index) => {
      const level = bits === undefined ? null : wireLevelIn(claim, bits, index);
      if (direction === 'input')
        this.#publisher.emit({ type: 'input', pin, level, owner, activeLow, edge, debounce, timestamp });
      else if (level !== null) this.#publisher.emit({ type: 'output', pin, level, owner, timestamp });
    });
  }

  accessed(type: 'read' | 'write', claim: ReportedClaim, bits: number, mask: number): void {
    const timestamp = this.#clock.now();
    claim.pins.forEach((pin, index) => {
      if ((mask >>> index) & 1) this.#publisher.emit({ type, pin, level: wireLevelIn(claim, bits, index), timestamp });
    });
  }

  /** A read that needed no claim. */
  sensed(pin: number, level: Level): void {
    this.#publisher.emit({ type: 'read', pin, level, timestamp: this.#clock.now() });
  }

  edge(claim: ReportedClaim, { pin, level, sequence, timestamp }: EdgeEvent): void {
    this.#publisher.emit({ type: 'edge', pin, level: wireLevelIn(claim, level, 0), sequence, timestamp });
  }

  closed({ pins }: ReportedClaim, isDriven: (index: number) => boolean): void {
    const timestamp = this.#clock.now();
    pins.forEach((pin, index) => this.#publisher.emit({ type: 'close', pin, driven: isDriven(index), timestamp }));
  }

  close(): void {
    this.#publisher.close();
  }
}
