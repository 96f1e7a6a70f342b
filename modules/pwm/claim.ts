import { GopiError, type Cancel } from '../../src/index.js';
import type { Output, Timing } from './backend.js';
import { closeAction, withSettings, type Target } from './settings.js';
import type { PwmClosePolicy } from './types.js';

/** What a claim is made of. */
export interface ClaimParts {
  readonly pin: number;
  readonly output: Output;
  /** What the first settings are applied to. */
  readonly start: Target;
  readonly onClose: PwmClosePolicy | undefined;
  /** Takes each new signal, and nothing for a release. */
  readonly changed: (timing: Timing | undefined) => void;
  readonly freed: Cancel;
}

/** A channel that the app holds: its signal and its way of closing. */
export class Claim {
  readonly pin: number;
  target: Target;
  readonly #parts: ClaimParts;
  #applied: Timing | undefined;
  #closed = false;

  constructor(parts: ClaimParts) {
    this.pin = parts.pin;
    this.target = parts.start;
    this.#parts = parts;
  }

  /** The signal as the back end set it. */
  get timing(): Timing {
    return this.#applied ?? this.target;
  }

  /** Whether it has put a signal on the pin. */
  get started(): boolean {
    return this.#applied !== undefined;
  }

  apply(target: Target): void {
    if (this.#closed) throw new GopiError('OutOfOrder', `PWM on GPIO${this.pin} is closed. Open it again to use it.`);
    if (this.#write(target)) this.#parts.changed(this.#applied);
  }

  /** Applies the close policy and lets go. A claim that never started leaves the pin as it found it. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    const { output, onClose, changed, freed } = this.#parts;
    const action = this.started ? closeAction(onClose, this.timing) : 'keep';
    try {
      if (typeof action === 'number' && this.#write(withSettings(this.target, { dutyCycle: action }))) {
        changed(this.#applied);
      }
    } finally {
      freed();
      output.close(action === 'release');
    }
    if (action === 'release') changed(undefined);
  }

  /** Returns whether the signal changed. */
  #write(target: Target): boolean {
    const before = this.#applied;
    const after = this.#parts.output.apply(target);
    this.#applied = after;
    this.target = target;
    return (
      before?.pulseNs !== after.pulseNs || before.periodNs !== after.periodNs || before.polarity !== after.polarity
    );
  }
}
