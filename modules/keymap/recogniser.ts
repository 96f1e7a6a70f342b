import { decode, type Code, type Frame } from '../lirc/index.js';
import { alike, anyForm, distance, essence, soleCode } from './shapes.js';
import type { RemoteButton } from './types.js';

/** The longest silence within the hold of a raw button. */
const HOLD_MICROS = 150_000;

/** A frame, as a button. */
export interface Sighting {
  readonly button: RemoteButton;
  /** Whether it continues a hold. */
  readonly repeat: boolean;
  /** How long a next sighting can take to arrive in full, beyond what one frame takes. */
  readonly spanMs: number;
}

interface Pattern {
  readonly button: RemoteButton;
  readonly pulses: readonly number[];
  /** Frames that only say that the button is still down. */
  readonly repeats: readonly (readonly number[])[];
  readonly spanMs: number;
}

const keyOf = ({ protocol, scancode }: Code): string => `${protocol}:${scancode}`;
const familyKeyOf = ({ protocol, scancode }: Code): string => `any ${protocol.slice(0, 3)}:${scancode}`;

function patternsOf(button: RemoteButton): Pattern[] {
  return button.signals.map(({ pulsesMicros, repeat }) => {
    const pulses = essence(pulsesMicros);
    const own = decode(pulses).map((frame) => frame.pulsesMicros);
    const rest = [...decode(pulsesMicros.slice(pulses.length + 1)), ...decode(repeat?.pulsesMicros ?? [])];
    // A frame of the press itself can start another button's press too.
    const repeats = rest.map((frame) => frame.pulsesMicros).filter((frame) => !own.some((one) => alike(one, frame)));
    const spanMs = own.length > 1 ? pulses.reduce((sum, micros) => sum + micros, 0) / 1000 : 0;
    return { button, pulses, repeats, spanMs };
  });
}

/** Finds one remote's buttons in the received frames: by code if they have one, and otherwise by their timings. */
export class Recogniser {
  readonly #byCode = new Map<string, RemoteButton>();
  readonly #patterns: Pattern[] = [];
  readonly #longest: number;
  /** The latest frames as one list of lengths, each frame after the silence before it. */
  #history: number[] = [];
  #frameLengths: number[] = [];
  #last: Pattern | undefined;
  /** How many lengths have come since that pattern was last seen. */
  #sinceLast = 0;

  constructor(buttons: readonly RemoteButton[]) {
    for (const button of buttons) {
      // Where the toggle bit is part of the scancode, each signal has a code of its own.
      const codes =
        button.signals.length > 0 ? button.signals.map(({ pulsesMicros }) => soleCode(pulsesMicros)) : [button.code];
      if (!codes[0]) this.#patterns.push(...patternsOf(button));
      const keys = codes.flatMap((code) =>
        code ? [keyOf(code), ...(anyForm.has(code) ? [familyKeyOf(code)] : [])] : [],
      );
      for (const key of keys) if (!this.#byCode.has(key)) this.#byCode.set(key, button);
    }
    this.#longest = this.#patterns.reduce((most, { pulses }) => Math.max(most, pulses.length), 0);
  }

  see(frame: Frame): Sighting | undefined {
    const raw = this.#patterns.length > 0 ? this.#match(frame) : undefined;
    const button = frame.code && (this.#byCode.get(keyOf(frame.code)) ?? this.#byCode.get(familyKeyOf(frame.code)));
    return raw ?? (button ? { button, repeat: frame.repeat, spanMs: 0 } : undefined);
  }

  #match({ pulsesMicros, silenceMicros }: Frame): Sighting | undefined {
    const starts = this.#remember(pulsesMicros, silenceMicros);
    const [history, last] = [this.#history, this.#last];
    let best: Pattern | undefined;
    let least = Infinity;
    for (const pattern of this.#patterns) {
      const offset = history.length - pattern.pulses.length;
      const error = starts.has(offset) ? distance(pattern.pulses, history, offset) : Infinity;
      // An error is at most 1, so a longer pattern always wins over one that is only its ending.
      const score = error - 2 * pattern.pulses.length;
      if (score < least) [best, least] = [pattern, score];
    }
    const follows = (lengths: readonly number[]): boolean =>
      this.#sinceLast <= lengths.length + 1 && (history.at(-lengths.length - 1) ?? Infinity) < HOLD_MICROS;
    const isRepeatFrame = follows(pulsesMicros) && last?.repeats.some((frame) => alike(frame, pulsesMicros)) === true;
    const found = best ?? (isRepeatFrame ? last : undefined);
    if (!found) return undefined;
    const repeat = !best || (best === last && follows(best.pulses));
    this.#last = found;
    this.#sinceLast = 0;
    return { button: found.button, repeat, spanMs: found.spanMs };
  }

  /** Returns the offsets in the history at which frames start. */
  #remember(pulses: readonly number[], silence: number): Set<number> {
    this.#history = this.#history.concat(silence, pulses);
    this.#frameLengths.push(pulses.length + 1);
    this.#sinceLast += pulses.length + 1;
    while (this.#history.length - (this.#frameLengths[0] ?? 0) > this.#longest) {
      this.#history.splice(0, this.#frameLengths.shift());
    }
    let end = 0;
    return new Set(this.#frameLengths.map((length) => (end += length) - length + 1));
  }
}
