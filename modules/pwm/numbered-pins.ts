import { GopiError } from '../../src/index.js';
import { noop } from '../../src/internal.js';
import type { Claim } from './claim.js';
import type { Claims } from './claims.js';
import { targetOf, withSettings } from './settings.js';
import type { PwmSettings } from './types.js';

/** The calls that take pins and return no handle. They claim a pin on first use, and keep it until the app closes. */
export class NumberedPins {
  readonly #claims: Claims;
  readonly #held = new Map<number, Claim>();
  #previous: Promise<void> = Promise.resolve();

  constructor(claims: Claims) {
    this.#claims = claims;
  }

  /** Calls run in order, or a second would find its pin busy while the first was still opening it. */
  set(pins: readonly number[], settings: PwmSettings): Promise<void> {
    if (pins.length === 0) throw new GopiError('BadParameter', 'No pin was given. List one or more after the value.');
    const result = this.#previous.then(() => this.#setAll(new Set(pins), settings));
    this.#previous = result.catch(noop);
    return result;
  }

  // Every pin is claimed before any is changed.
  async #setAll(pins: ReadonlySet<number>, settings: PwmSettings): Promise<void> {
    const claims: Claim[] = [];
    try {
      for (const pin of pins) {
        claims.push(this.#held.get(pin) ?? (await this.#claims.claim(pin, targetOf(this.#claims.timingOf(pin)))));
      }
      for (const claim of claims) claim.apply(withSettings(claim.target, settings));
    } finally {
      for (const claim of claims) {
        if (claim.started) this.#held.set(claim.pin, claim);
        else this.#claims.closeQuietly(claim);
      }
    }
  }
}
