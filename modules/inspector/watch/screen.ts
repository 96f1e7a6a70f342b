import { GopiError, printable, systemClock, type AppInstance } from '../../../src/index.js';
import { driverOf, follow } from '../../common/observing.js';
import type { ScreenView } from '../protocol.js';

/** Copying and filtering a picture blocks the app, so it is held to this share of the time. */
const COPY_SHARE = 0.1;

// As the driver decides: a pixel is lit when any of its colours is at least half on.
function showAsOled(data: Uint8Array | Uint8ClampedArray): void {
  for (let at = 0; at < data.length; at += 4)
    data.fill(Math.max(data[at] ?? 0, data[at + 1] ?? 0, data[at + 2] ?? 0) >= 128 ? 255 : 0, at, at + 3);
}

/** The display's picture, made only when a page asks for it, and once for all pages. */
export class Screen {
  readonly #app: AppInstance;
  readonly #signal: AbortSignal;
  #sequence = 0;
  #cached: { readonly sequence: number; readonly png: Uint8Array } | undefined;
  #encoding: Promise<Uint8Array> | undefined;
  #restUntil = 0;

  constructor(app: AppInstance, signal: AbortSignal) {
    this.#app = app;
    this.#signal = signal;
    follow(app, 'graphics/display', signal, (display) => {
      this.#sequence++;
      display.listen(() => this.#sequence++, { signal });
    });
  }

  view(): ScreenView | null {
    const display = driverOf(this.#app, 'graphics/display');
    return display ? { name: printable(display.info.name), ...display.size, sequence: this.#sequence } : null;
  }

  async png(): Promise<Uint8Array> {
    if (this.#cached?.sequence === this.#sequence) return this.#cached.png;
    const wanted = this.#sequence;
    const png = await (this.#encoding ??= this.#encode().finally(() => (this.#encoding = undefined)));
    // It may have joined the making of an older picture.
    return (this.#cached?.sequence ?? wanted) < wanted ? this.png() : png;
  }

  async #encode(): Promise<Uint8Array> {
    const missing = (): GopiError => new GopiError('NotFound', 'This app has no display open.');
    if (!driverOf(this.#app, 'graphics/display')) throw missing();
    const { encodePng } = await import('../../display/index.js');
    await systemClock.sleep(Math.max(0, this.#restUntil - systemClock.now()), { signal: this.#signal });
    const [began, sequence] = [systemClock.now(), this.#sequence];
    const display = driverOf(this.#app, 'graphics/display');
    if (!display) throw missing();
    const pixels = display.snapshot();
    if (display.info.backend === 'ssd1306') showAsOled(pixels.data);
    const compressing = encodePng(pixels);
    this.#restUntil = began + (systemClock.now() - began) / COPY_SHARE;
    this.#cached = { sequence, png: await compressing };
    return this.#cached.png;
  }
}
