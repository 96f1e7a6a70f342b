import { GopiError, Publisher, type Clock, type Logger } from '../../src/index.js';
import { badValue, toError } from '../../src/internal.js';
import type { Hardware, Pin } from '../hardware/index.js';
import { Activity } from './activity.js';
import { busyError, MAX_LINES, type GpioBackend, type LineInfo } from './backend.js';
import { Claim, type ClaimHost, type ClaimRequest } from './claim.js';
import { checkPin } from './options.js';
import type { EdgeEvent } from './types.js';

/** Gives each pin to one owner, and closes what is still held at the end. */
export class Claims implements ClaimHost {
  readonly backend: GpioBackend;
  readonly logger: Logger;
  readonly edges: Publisher<EdgeEvent>;
  readonly activity: Activity;
  readonly #hardware: Hardware;
  readonly #byPin = new Map<number, Claim>();
  #closed = false;

  constructor(backend: GpioBackend, hardware: Hardware, clock: Clock, logger: Logger) {
    this.backend = backend;
    this.logger = logger;
    this.edges = new Publisher({ name: 'gpio', logger });
    this.activity = new Activity(clock, logger, () => {
      for (const claim of this.#byPin.values()) claim.observe(true);
    });
    this.#hardware = hardware;
  }

  pinNumber(pin: Pin): number {
    return checkPin(this.#hardware, this.backend, pin);
  }

  pinNumbers(pins: readonly Pin[]): number[] {
    const given: unknown = pins;
    if (!Array.isArray(given) || pins.length === 0 || pins.length > MAX_LINES) {
      throw badValue('A group', pins, `an array of 1 to ${MAX_LINES} pins`);
    }
    const numbers = Array.from(pins, (pin) => this.pinNumber(pin));
    const repeated = numbers.find((pin, index) => numbers.indexOf(pin) < index);
    if (repeated === undefined) return numbers;
    throw new GopiError('BadParameter', `GPIO${repeated} is in the group twice. List each pin once.`);
  }

  holderOf(pin: number): Claim | undefined {
    return this.#byPin.get(pin);
  }

  inspect(pin: number): LineInfo {
    if (this.#closed) throw new GopiError('OutOfOrder', 'GPIO is closed. Use pins before the app ends.');
    return this.backend.inspect(pin);
  }

  /** Throws Busy if a module or another program has the pin. */
  checkUnclaimed(pin: number): void {
    this.#hardware.reservePins([pin], '')();
    this.#checkFree({ pins: [pin], config: { direction: 'as-is' } });
  }

  claim(request: ClaimRequest): Claim {
    const { pins, owner } = request;
    const unreserve = this.#hardware.reservePins(pins, owner);
    const release = (): void => {
      for (const pin of pins) this.#byPin.delete(pin);
      unreserve();
    };
    try {
      this.#checkFree(request);
      const claim = new Claim(this, request, release);
      for (const pin of pins) this.#byPin.set(pin, claim);
      claim.announce();
      return claim;
    } catch (error) {
      release();
      throw error;
    }
  }

  /** Closes the newest first. One failure does not leave the other pins unsafe. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    for (const claim of [...this.#byPin.values()].reverse()) {
      try {
        claim.close();
      } catch (error) {
        this.logger.error(toError(error).message);
      }
    }
    this.edges.close();
    this.activity.close();
    this.backend.close();
  }

  // The kernel sets up a request's lines one by one, so it would drive the first before it found a later one busy.
  #checkFree({ pins, config }: Pick<ClaimRequest, 'pins' | 'config'>): void {
    const lines = pins.map((pin) => ({ pin, ...this.inspect(pin) }));
    for (const { pin, owner } of lines) if (owner !== null) throw busyError(pin, owner);
    if (config.direction === 'as-is' && this.backend.multiplexer) return;
    for (const { pin, mode } of lines) {
      if (!mode.startsWith('alt')) continue;
      this.logger.warn('GPIO%d is in mode %s. The bus or PWM behind it is cut off until the next boot.', pin, mode);
    }
  }
}
