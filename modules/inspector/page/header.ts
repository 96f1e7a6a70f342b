// The header: a pad for each pin, which on the simulator is a switch.
import type { PinView } from '../protocol.js';
import { find, html, setText } from './dom.js';
import { formatPercent } from './format.js';
import { act } from './link.js';

/** A press that lasts this long is a hold, which ends with it. A shorter one flips the pin. */
const HOLD_MS = 300;
const MODE_WORDS: Readonly<Record<string, string>> = { input: 'in', output: 'out' };
const PULL_MARKS: Readonly<Record<string, string>> = { up: '↑', down: '↓' };

function describe({ mode, pull, owner, dutyCycle }: PinView): string {
  if (mode === null || mode === 'i2c' || mode === 'spi' || (mode === 'input' && owner === null)) return owner ?? '';
  const setting = dutyCycle === null ? (PULL_MARKS[pull ?? ''] ?? '') : ` ${formatPercent(dutyCycle)}`;
  return [(MODE_WORDS[mode] ?? mode) + setting, owner].filter(Boolean).join(' · ');
}

class Pad {
  readonly element: HTMLElement;
  readonly #button: HTMLButtonElement;
  readonly #detail = html('span', { class: 'detail' });
  #held = false;
  #holdTimer: number | undefined;
  #isHolding = false;

  constructor({ physical, name, pin }: PinView) {
    this.#button = html('button', { class: 'pad' }, String(physical));
    const text = html('span', { class: 'text' }, html('span', { class: 'name' }, name), this.#detail);
    this.element = html('div', { class: 'pin', 'data-name': name }, text, this.#button);
    if (pin !== null) this.#listen(pin);
  }

  show(view: PinView, simulated: boolean): void {
    const { name, pin, mode, level, owner, dutyCycle, held } = view;
    const levelWord = level === null ? null : level ? 'high' : 'low';
    this.#held = held;
    Object.assign(this.element.dataset, { mode: mode ?? '', level: level ?? '', owned: owner !== null });
    this.element.style.setProperty('--duty', String(dutyCycle ?? 0));
    setText(this.#detail, describe(view));
    this.element.title = [name, mode, levelWord, owner].filter(Boolean).join(', ');
    this.#button.setAttribute('aria-label', this.element.title);
    this.#button.disabled = !simulated || pin === null || (mode !== 'input' && !held);
    if (this.#button.disabled) this.#button.removeAttribute('aria-pressed');
    else this.#button.setAttribute('aria-pressed', String(held));
  }

  #listen(pin: number): void {
    const set = (held: boolean): void => void act({ type: 'pin', pin, held: (this.#held = held) });
    let wasHold = false;
    const end = (): void => {
      clearTimeout(this.#holdTimer);
      wasHold = this.#isHolding;
      if (this.#isHolding) set(false);
      this.#isHolding = false;
    };
    // Nothing happens at once, since a finger may be about to scroll.
    this.element.addEventListener('pointerdown', ({ button, pointerId }) => {
      if (button !== 0 || this.#button.disabled) return;
      this.element.setPointerCapture(pointerId);
      clearTimeout(this.#holdTimer);
      this.#holdTimer = setTimeout(() => set((this.#isHolding = true)), HOLD_MS);
    });
    this.element.addEventListener('pointerup', end);
    this.element.addEventListener('pointercancel', end);
    this.element.addEventListener('click', ({ detail }) => {
      const isFromKeyboard = detail === 0;
      if (!this.#button.disabled && (isFromKeyboard || !wasHold)) set(!this.#held);
    });
    // A long touch would open a menu.
    this.element.addEventListener('contextmenu', (event) => {
      if (!this.#button.disabled) event.preventDefault();
    });
  }
}

let pads: Pad[] = [];

/** Shows the pins. */
export function showHeader(header: readonly PinView[], simulated: boolean): void {
  find('#header').hidden = header.length === 0;
  const canPress = simulated && header.some(({ mode }) => mode === 'input');
  setText(find('#header-hint'), canPress ? 'Click an input to flip it, or hold it' : '');
  if (pads.length !== header.length) {
    pads = header.map((view) => new Pad(view));
    find('#pins').replaceChildren(...pads.map(({ element }) => element));
  }
  header.forEach((view, index) => pads[index]?.show(view, simulated));
}
