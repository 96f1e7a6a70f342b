import { GopiError } from '../../src/index.js';
import { checkChoice } from '../../src/internal.js';
import type { LineConfig } from './backend.js';
import type { Claim } from './claim.js';
import type { Claims } from './claims.js';
import type { ClosePolicy, Edge, Level, PinMode, Pull } from './types.js';

const MODES = ['input', 'output', 'none', ...Array.from({ length: 9 }, (_, index) => `alt${index}`)];

/** The operations by pin number, each of which claims its pin on first use. Levels are the wire's. */
export class NumberedPins {
  readonly #claims: Claims;
  readonly #owner: string;
  readonly #onClose: ClosePolicy;
  readonly #own = new WeakSet<Claim>();

  constructor(claims: Claims, owner: string, onClose: ClosePolicy) {
    this.#claims = claims;
    this.#owner = owner;
    this.#onClose = onClose;
  }

  read(pin: number): Level {
    const level = this.#sense(pin);
    if (this.#claims.activity.wanted) this.#claims.activity.sensed(pin, level);
    return level;
  }

  write(pin: number, level: Level): void {
    const claim = this.#held(pin);
    if (!claim) this.#claim(pin, { direction: 'output', bits: level });
    else if (claim.config.direction === 'output') claim.write(level, 1);
    else throw new GopiError('OutOfOrder', `GPIO${pin} is not an output. Call setPinMode(${pin}, 'output') first.`);
  }

  setMode(pin: number, mode: PinMode): void {
    checkChoice('A pin mode', mode, MODES);
    const config = this.#held(pin)?.config;
    if (mode === config?.direction) return;
    if (mode === 'input') this.#apply(pin, { direction: mode, pull: config?.pull });
    else if (mode === 'output') this.#apply(pin, { direction: mode, pull: config?.pull, bits: this.#drivenLevel(pin) });
    else if (mode === 'none') this.#apply(pin, { direction: 'input' }).close();
    else this.#setFunction(pin, mode);
  }

  setPull(pin: number, pull: Pull): void {
    const { mode } = this.#claims.inspect(pin);
    const { multiplexer } = this.#claims.backend;
    if (multiplexer && mode.startsWith('alt')) {
      // Not claimed, since letting go of it would end its function.
      if (!this.#held(pin)) this.#claims.checkUnclaimed(pin);
      multiplexer.setPull(pin, pull);
      return;
    }
    const held = this.#held(pin);
    const bits = this.#drivenLevel(pin);
    // An output that something else left driven is not this app's to switch off at the end.
    if (!held && mode === 'output') this.#claim(pin, { direction: mode, pull, bits }, 'keep').close();
    else this.#apply(pin, { direction: 'input', ...held?.config, pull, bits });
  }

  watch(pin: number, edge: Edge, debounceMs: number): void {
    const config = this.#held(pin)?.config;
    if (edge === 'none' && config?.direction !== 'input') return;
    if (config?.direction === 'output') {
      throw new GopiError('OutOfOrder', `GPIO${pin} is an output. Call setPinMode(${pin}, 'input') first.`);
    }
    this.#apply(pin, { direction: 'input', pull: config?.pull, edge, debounceMs });
  }

  #sense(pin: number): Level {
    const level = this.#claims.holderOf(pin)?.wireLevel(pin) ?? this.#claims.inspect(pin).level;
    if (level !== null) return level;
    const claim = this.#claim(pin, { direction: 'as-is' });
    try {
      return claim.wireLevel(pin);
    } finally {
      claim.close();
    }
  }

  #setFunction(pin: number, mode: PinMode): void {
    const { multiplexer } = this.#claims.backend;
    if (!multiplexer) {
      const advice = `Use -gpio.backend=registers, or gpio=${pin}=a${mode.slice('alt'.length)} in config.txt.`;
      throw new GopiError('NotImplemented', `This GPIO back end cannot put GPIO${pin} in ${mode}. ${advice}`);
    }
    checkChoice('A pin mode on this board', mode, multiplexer.modes);
    // The kernel must first stop watching or driving it.
    if (this.#held(pin)) this.#apply(pin, { direction: 'input' });
    this.#apply(pin, { direction: 'as-is' });
    multiplexer.setMode(pin, mode);
  }

  /** Keeps a pin that is already an output from glitching when it is configured again. */
  #drivenLevel(pin: number): Level {
    return this.#claims.inspect(pin).mode === 'output' ? this.#sense(pin) : 0;
  }

  #held(pin: number): Claim | undefined {
    const claim = this.#claims.holderOf(pin);
    return claim && this.#own.has(claim) ? claim : undefined;
  }

  #apply(pin: number, config: LineConfig): Claim {
    const claim = this.#held(pin);
    claim?.configure(config);
    return claim ?? this.#claim(pin, config);
  }

  #claim(pin: number, config: LineConfig, onClose = this.#onClose): Claim {
    const claim = this.#claims.claim({ pins: [pin], config, owner: this.#owner, onClose: [onClose] });
    this.#own.add(claim);
    return claim;
  }
}
