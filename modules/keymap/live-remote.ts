import type { Clock } from '../../src/index.js';
import { noop } from '../../src/internal.js';
import type { Input, UserDevice } from '../input/index.js';
import type { Frame } from '../lirc/index.js';
import { afterQuiet } from './quiet-timer.js';
import { Recogniser } from './recogniser.js';
import type { RemoteButton, RemoteButtonEvent, Remote } from './types.js';

/** Remotes send no release. Frames come every 114 ms at most, and the kernel can hold the last for 125 ms. */
const RELEASE_MS = 250;

/** What all of an app's remotes share. */
export interface Surroundings {
  readonly input: Input;
  readonly clock: Clock;
  readonly repeatDelayMs: number;
  readonly emit: (event: RemoteButtonEvent) => void;
}

/** A loaded remote, which turns frames into presses, repeats and releases. */
export class LiveRemote {
  readonly remote: Remote;
  /** Picks among a button's signals, for a toggle bit that the file describes. */
  sendCount = 0;
  readonly #around: Surroundings;
  readonly #recogniser: Recogniser;
  readonly #controls: UserDevice;
  #held: RemoteButton | undefined;
  #heldMicros = 0;
  #lastFrameMicros = 0;
  #cancelRelease = noop;
  #closed = false;

  constructor(remote: Remote, around: Surroundings) {
    this.remote = remote;
    this.#around = around;
    this.#recogniser = new Recogniser(remote.buttons);
    const keys = [...new Set(remote.buttons.map(({ key }) => key))];
    this.#controls = around.input.add({ type: 'remote', name: remote.name, keys });
  }

  see(frame: Frame): void {
    this.#heldMicros += this.#lastFrameMicros + frame.silenceMicros;
    this.#lastFrameMicros = frame.pulsesMicros.reduce((sum, micros) => sum + micros, 0);
    const sighting = this.#recogniser.see(frame);
    if (!sighting || this.#closed) return;
    const { button, repeat, spanMs } = sighting;
    const continues = repeat && button === this.#held;
    if (!continues) this.#release();
    this.#cancelRelease();
    this.#cancelRelease = afterQuiet(this.#around.clock, RELEASE_MS + spanMs, () => this.#release());
    if (!continues) {
      this.#held = button;
      this.#heldMicros = 0;
      this.#report('keypress', button);
    } else if (this.#heldMicros >= this.#around.repeatDelayMs * 1000) this.#report('keyrepeat', button);
  }

  close(): void {
    this.#release();
    this.#closed = true;
    this.#controls.close();
  }

  #release(): void {
    const button = this.#held;
    this.#cancelRelease();
    this.#held = undefined;
    if (button) this.#report('keyrelease', button);
  }

  #report(type: RemoteButtonEvent['type'], { name, key, code }: RemoteButton): void {
    if (this.#closed) return;
    this.#around.emit({ type, remote: this.remote.name, button: name, key, timestamp: this.#around.clock.now() });
    // The app can close any input device, also this one.
    if (this.#controls.device.closed) return;
    if (type === 'keyrelease') this.#controls.release(key);
    else this.#controls.press(key, { scanCode: code?.scancode });
  }
}
