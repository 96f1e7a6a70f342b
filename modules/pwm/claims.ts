import { GopiError, Publisher, type Cancel, type Clock, type Logger } from '../../src/index.js';
import { onAbort, toError } from '../../src/internal.js';
import type { Hardware } from '../hardware/index.js';
import type { PwmBackend, Route, Timing } from './backend.js';
import { Claim } from './claim.js';
import { waveformOf, type Target } from './settings.js';
import type { PwmEvent, PwmOptions } from './types.js';

/** What the driver takes from its app. */
export interface PwmContext {
  readonly hardware: Hardware;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly defaultOwner: string;
}

/** Gives each pin and each channel to one owner, and closes what is still held at the end. */
export class Claims {
  readonly events: Publisher<PwmEvent>;
  readonly #backend: PwmBackend;
  readonly #context: PwmContext;
  readonly #byPin = new Map<number, Claim>();
  readonly #pinByChannel = new Map<string, number>();
  readonly #lifetime = new AbortController();

  constructor(backend: PwmBackend, context: PwmContext) {
    this.events = new Publisher({ name: 'pwm', logger: context.logger });
    this.#backend = backend;
    this.#context = context;
  }

  /** A pin's signal, whoever started it, or the idle one. */
  timingOf(pin: number): Timing {
    return this.#byPin.get(pin)?.timing ?? this.#route(pin).current() ?? this.#backend.defaults;
  }

  /** Takes a pin and its channel, and leaves the wire alone. */
  async claim(pin: number, start: Target, { owner, onClose, signal }: PwmOptions = {}): Promise<Claim> {
    signal?.throwIfAborted();
    const route = this.#route(pin);
    const free = this.#reserve(pin, route, owner ?? this.#context.defaultOwner);
    const opening = new AbortController();
    const cancels = [signal, this.#lifetime.signal].map((each) => onAbort(each, () => opening.abort(each?.reason)));
    try {
      const output = await route.open(opening.signal, onClose);
      if (opening.signal.aborted) output.close(false);
      opening.signal.throwIfAborted();
      const changed = (timing: Timing | undefined): void => this.#publish(pin, timing);
      const claim = new Claim({ pin, output, start, onClose, changed, freed: free });
      this.#byPin.set(pin, claim);
      return claim;
    } catch (error) {
      free();
      throw error;
    } finally {
      for (const cancel of cancels) cancel();
    }
  }

  /** Closes a claim where its failure must not hide another, or keep other pins from closing. */
  closeQuietly(claim: Claim): void {
    try {
      claim.close();
    } catch (error) {
      this.#context.logger.error('%s', toError(error).message);
    }
  }

  close(): void {
    if (this.#lifetime.signal.aborted) return;
    this.#lifetime.abort(new GopiError('OutOfOrder', 'PWM is closed. Use pins before the app ends.'));
    for (const claim of [...this.#byPin.values()].reverse()) this.closeQuietly(claim);
    this.events.close();
    this.#backend.close();
  }

  #route(pin: number): Route {
    this.#lifetime.signal.throwIfAborted();
    return this.#backend.route(pin);
  }

  #reserve(pin: number, { channel }: Route, owner: string): Cancel {
    const other = this.#pinByChannel.get(channel) ?? pin;
    if (other !== pin) {
      const problem = `GPIO${pin} shares ${channel} with GPIO${other}, which is open in this app.`;
      throw new GopiError('Busy', `${problem} Pick a pin on another channel, or close that first.`);
    }
    const unreserve = this.#context.hardware.reservePins([pin], owner);
    this.#pinByChannel.set(channel, pin);
    return () => {
      this.#byPin.delete(pin);
      this.#pinByChannel.delete(channel);
      unreserve();
    };
  }

  #publish(pin: number, timing: Timing | undefined): void {
    if (this.events.subscriberCount === 0) return;
    const waveform = timing ? waveformOf(timing) : null;
    this.events.emit({ type: 'pwm', pin, waveform, timestamp: this.#context.clock.now() });
  }
}
