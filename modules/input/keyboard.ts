import { LED_CAPSL, LED_NUML, LED_SCROLLL } from './codes.js';
import type { KeyState, Locks } from './types.js';

/** The key and the LED of each lock. */
export const LOCKS: readonly { readonly name: keyof Locks; readonly key: number; readonly led: number }[] = [
  { name: 'capsLock', key: 58, led: LED_CAPSL },
  { name: 'numLock', key: 69, led: LED_NUML },
  { name: 'scrollLock', key: 70, led: LED_SCROLLL },
];

const MODIFIERS = [
  { name: 'Shift', left: 42, right: 54 },
  { name: 'Ctrl', left: 29, right: 97 },
  { name: 'Alt', left: 56, right: 100 },
  { name: 'Meta', left: 125, right: 126 },
];
const MODIFIER_KEYS = new Set(MODIFIERS.flatMap(({ left, right }) => [left, right]));

/** Which keys of one device are down, and which locks are on. */
export class Keyboard {
  readonly #held = new Set<number>();
  readonly #lit = new Set<number>();
  #state: KeyState | undefined;

  get held(): ReadonlySet<number> {
    return this.#held;
  }

  /** One frozen object, which events share until something in it changes. */
  get state(): KeyState {
    if (this.#state) return this.#state;
    const state: Record<string, boolean> = {};
    for (const { name, left, right } of MODIFIERS) {
      state[name.toLowerCase()] = this.#held.has(left) || this.#held.has(right);
      state[`left${name}`] = this.#held.has(left);
      state[`right${name}`] = this.#held.has(right);
    }
    for (const { name, led } of LOCKS) state[name] = this.#lit.has(led);
    return (this.#state = Object.freeze(state) as KeyState);
  }

  /** Takes a key's value: 0 for up, 1 for down, 2 for a repeat. */
  key(code: number, value: number): void {
    if (value === 0) this.#held.delete(code);
    else this.#held.add(code);
    if (MODIFIER_KEYS.has(code)) this.#state = undefined;
    // The console sets the LED only after the press, and not at all on a grabbed keyboard.
    const lock = value === 1 && LOCKS.find(({ key }) => key === code);
    if (lock) this.led(lock.led, !this.#lit.has(lock.led));
  }

  led(code: number, on: boolean): void {
    if (on) this.#lit.add(code);
    else this.#lit.delete(code);
    this.#state = undefined;
  }
}
