import { isGopiError, Publisher, type Cancel, type Clock, type Logger, type Subscription } from '../../src/index.js';
import { badValue, checkOptions, noop, onAbort, parseDelay } from '../../src/internal.js';
import type { DeviceFilter, Input, InputDevice, InputEvent } from '../input/index.js';
import { keyText } from './layout.js';
import { afterQuiet } from './quiet-timer.js';
import type { LineEvent, LinesOptions } from './types.js';

/** The largest QR code holds 7,089 characters. */
const MAX_LINE_LENGTH = 16_384;

/** What one device has typed so far. */
interface Draft {
  text: string;
  /** The digits typed on the keypad while Alt is down. */
  altDigits: string;
  tooLong: boolean;
  timestamp: number;
  cancelIdle: Cancel;
}

// A mistake in the filter should show now, and not at the first key. The device itself may be plugged in later.
function checkFilter(input: Input, filter: DeviceFilter): void {
  try {
    input.device(filter);
  } catch (error) {
    if (!isGopiError(error, 'NotFound')) throw error;
  }
}

/** Gathers key events into lines, for each device apart, so that two readers never mix. */
export class LineReader {
  readonly subscription: Subscription<LineEvent>;
  readonly #lines: Publisher<LineEvent>;
  readonly #drafts = new Map<InputDevice, Draft>();
  readonly #clock: Clock;
  readonly #logger: Logger;
  readonly #ends: string;
  readonly #idleMs: number | undefined;
  readonly #stops: Cancel[] = [];

  /** `signal` is the module's, and ends the reader as the caller's own does. */
  constructor(input: Input, clock: Clock, logger: Logger, signal: AbortSignal, options: LinesOptions) {
    checkOptions('lines', options, ['device', 'ends', 'idle', 'signal']);
    const { device = {}, ends = '\r\n', idle } = options;
    checkFilter(input, device);
    if (typeof ends !== 'string') throw badValue('ends', ends, 'the characters that end a line, such as "\\n\\t"');
    this.#idleMs = idle === undefined ? undefined : parseDelay(idle, 'idle');
    this.#clock = clock;
    this.#logger = logger;
    this.#ends = ends;
    this.#lines = new Publisher({ name: 'keymap lines', logger });
    this.subscription = this.#lines.subscribe({ signal: options.signal });
    const onEvent = (event: InputEvent): void => {
      if (this.#lines.subscriberCount === 0) this.#close();
      else if (event.key !== undefined && event.device.matches(device)) this.#take(event);
    };
    this.#stops.push(
      input.listen(onEvent),
      input.changes.listen(({ type, device: gone }) => type === 'removed' && this.#discard(gone)),
    );
    for (const source of [signal, options.signal]) this.#stops.push(onAbort(source, () => this.#close()));
  }

  #take(event: InputEvent): void {
    const { type, key = '', keyState, device, timestamp } = event;
    // A reader never holds a key, so a repeat from one is the kernel's answer to a release that came late.
    if (type === 'keyrepeat') return;
    const draft = this.#drafts.get(device) ?? { text: '', altDigits: '', tooLong: false, timestamp, cancelIdle: noop };
    let character = keyText(event);
    // In "Alt mode", a scanner types a character as its number.
    if (type === 'keypress' && keyState.alt && /^KEY_KP\d$/.test(key)) {
      draft.altDigits = (draft.altDigits + key.slice(-1)).slice(-5);
    } else if (!keyState.alt && draft.altDigits !== '') {
      character = String.fromCodePoint(Number(draft.altDigits));
      draft.altDigits = '';
    } else if (character === '') return;
    draft.timestamp = timestamp;
    this.#drafts.set(device, draft);
    this.#type(device, draft, character);
  }

  #type(device: InputDevice, draft: Draft, character: string): void {
    draft.cancelIdle();
    if (character !== '' && this.#ends.includes(character)) {
      this.#finish(device, draft);
      return;
    }
    if (character === '\b') draft.text = draft.text.slice(0, -1);
    else if (draft.text.length < MAX_LINE_LENGTH) draft.text += character;
    else draft.tooLong = true;
    if (this.#idleMs === undefined) return;
    draft.cancelIdle = afterQuiet(this.#clock, this.#idleMs, () => this.#finish(device, draft));
  }

  #finish(device: InputDevice, { text, tooLong, timestamp }: Draft): void {
    this.#discard(device);
    if (tooLong) {
      this.#lines.countDropped(1);
      this.#logger.warn('%j typed a line of over %d characters, which is dropped.', device.name, MAX_LINE_LENGTH);
    } else if (text !== '') this.#lines.emit({ text, device, timestamp });
  }

  #discard(device: InputDevice): void {
    this.#drafts.get(device)?.cancelIdle();
    this.#drafts.delete(device);
  }

  #close(): void {
    for (const stop of this.#stops) stop();
    for (const device of this.#drafts.keys()) this.#discard(device);
    this.#lines.close();
  }
}
