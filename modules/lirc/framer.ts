// Gathers pulses and spaces into frames, and tells a held button from a new press.
import { FRAME_GAP_MICROS, MAX_VALUE } from './backend.js';
import { isNecRepeat } from './codecs/nec.js';
import { decodeFrame } from './codes.js';
import type { Code, Frame } from './types.js';
import { checkLengths } from './writes.js';

/** Anything longer is a lamp or the sun. */
const MAX_FRAME_VALUES = 4096;
/** The longest silence within a hold, where the protocol marks its repeats. It outlasts one lost frame. */
const MARKED_HOLD_MICROS = 220_000;
/** The same, where a repeat and a second press look alike. */
const PLAIN_HOLD_MICROS = 150_000;

/** Works on the signal's own timings, so its results do not depend on when the app reads them. */
export class Framer {
  readonly #onFrame: (frame: Frame) => void;
  #pulses: number[] = [];
  #silenceBefore = MAX_VALUE;
  #silence = MAX_VALUE;
  #timeout: number | undefined;
  #spoiled = false;
  #held: { readonly code: Code; readonly byRepeatFrame: boolean; silence: number } | undefined;

  constructor(onFrame: (frame: Frame) => void) {
    this.#onFrame = onFrame;
  }

  /** Whether a frame has begun and not ended. */
  get busy(): boolean {
    return this.#pulses.length > 0 || this.#spoiled;
  }

  pulse(micros: number): void {
    if (micros === 0) return;
    const pulses = this.#pulses;
    if (pulses.length === 0) this.#silenceBefore = this.#silence;
    // Some receivers report a long pulse in pieces.
    else if (this.#silence === 0) micros += pulses.pop() ?? 0;
    else pulses.push(this.#silence);
    pulses.push(micros);
    this.#silence = 0;
    this.#timeout = undefined;
    if (pulses.length > MAX_FRAME_VALUES) this.spoil();
  }

  space(micros: number): void {
    // After a timeout the kernel reports the gap, and gpio-ir then reports it again, more exactly.
    const silence = this.#timeout === undefined ? this.#silence + micros : Math.max(this.#timeout, micros);
    this.#silence = Math.min(silence, MAX_VALUE);
    if (this.#silence >= FRAME_GAP_MICROS) this.#end();
  }

  /** The receiver has seen nothing for this long. */
  timeout(micros: number): void {
    this.#timeout = this.#silence = Math.max(this.#silence, micros);
    this.#end();
  }

  /** Discards the frame in progress, up to the next gap. */
  spoil(): void {
    this.#pulses = [];
    this.#spoiled = true;
  }

  #end(): void {
    const [pulsesMicros, silenceMicros, spoiled] = [this.#pulses, this.#silenceBefore, this.#spoiled];
    this.#pulses = [];
    this.#spoiled = false;
    // What was lost may have been another button.
    if (spoiled) this.#held = undefined;
    if (spoiled || pulsesMicros.length === 0) return;
    this.#onFrame({ pulsesMicros, silenceMicros, ...this.#interpret(pulsesMicros, silenceMicros) });
  }

  #interpret(pulses: readonly number[], silenceBefore: number): Pick<Frame, 'code' | 'repeat'> {
    const held = this.#held;
    const silence = held ? (held.silence += silenceBefore) : Infinity;
    if (held?.code.protocol.startsWith('nec') && silence < MARKED_HOLD_MICROS && isNecRepeat(pulses)) {
      this.#held = { code: held.code, byRepeatFrame: true, silence: 0 };
      return { code: held.code, repeat: true };
    }
    const code = decodeFrame(pulses);
    if (!code) {
      // A flash of noise leaves a hold alone. A garbled frame may be another button's, whose repeats will follow.
      if (pulses.length > 5 && held?.code.toggle === undefined) this.#held = undefined;
      return { code: null, repeat: false };
    }
    const isSame = held?.code.protocol === code.protocol && held.code.scancode === code.scancode;
    const limit = code.toggle === undefined ? PLAIN_HOLD_MICROS : MARKED_HOLD_MICROS;
    this.#held = { code, byRepeatFrame: false, silence: 0 };
    return { code, repeat: isSame && held.code.toggle === code.toggle && !held.byRepeatFrame && silence < limit };
  }
}

/** Divides timings, which start with a pulse, into frames, and decodes each. */
export function decode(pulsesMicros: readonly number[]): Frame[] {
  const frames: Frame[] = [];
  const framer = new Framer((frame) => frames.push(frame));
  for (const [index, length] of checkLengths(pulsesMicros).entries()) {
    if (index % 2 === 0) framer.pulse(length);
    else framer.space(length);
  }
  framer.timeout(MAX_VALUE);
  return frames;
}
