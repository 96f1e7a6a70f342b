import { GopiError, Publisher } from '../../src/index.js';
import { EventStream, show } from '../../src/internal.js';
import { checkText } from './checks.js';
import type { ServiceClaim } from './claims.js';
import { finished } from './directory.js';
import type { Engine } from './engine.js';
import type { RenameEvent, ServiceRecord } from './types.js';

/** A service that is being announced. Its events tell of a clash that comes later, as when two networks join. */
export class Registration extends EventStream<RenameEvent> implements AsyncDisposable {
  readonly #engine: Engine;
  readonly #claim: ServiceClaim;
  readonly #events: Publisher<RenameEvent>;
  readonly #stopListening: () => void;
  #closed = false;

  /** @internal */
  constructor(engine: Engine, claim: ServiceClaim) {
    const { clock, logger } = engine.settings;
    const events = new Publisher<RenameEvent>({ name: 'registration', logger });
    super(events);
    this.#engine = engine;
    this.#claim = claim;
    this.#events = events;
    let previous = claim.label;
    claim.onSettled = () => {
      const event = { type: 'renamed', previous, name: claim.label, timestamp: clock.now() } as const;
      previous = claim.label;
      events.emit(event);
    };
    this.#stopListening = engine.onClose(() => this.#end());
  }

  /** The name that it has now, which after a clash is not the one asked for. */
  get name(): string {
    return this.#claim.label;
  }

  /** What others see now. */
  get record(): ServiceRecord {
    return finished(this.#engine.responder.recordOf(this.#claim));
  }

  /** Replaces the TXT record, and announces the change. */
  setText(text: readonly string[]): void {
    if (this.#closed)
      throw new GopiError('OutOfOrder', `The registration of ${show(this.name)} is closed. Register again.`);
    this.#engine.responder.setText(this.#claim, checkText(text));
  }

  /** Withdraws the service, and resolves once the goodbye is sent. */
  async close(): Promise<void> {
    this.#end();
    this.#engine.responder.remove(this.#claim);
    this.#engine.run();
    await this.#engine.drain();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #end(): void {
    this.#closed = true;
    this.#stopListening();
    this.#events.close();
  }
}
