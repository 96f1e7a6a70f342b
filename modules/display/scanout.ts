import {
  addArea,
  areaOf,
  fillPixels,
  intersect,
  makeRaster,
  readPixels,
  turnArea,
  turnPixels,
  turnRaster,
  type Area,
  type Raster,
} from '../../native/index.js';
import type { Cancel, Clock, Health } from '../../src/index.js';
import { ioError } from '../common/devices.js';
import type { CursorPlane, Output } from './backend.js';
import { addCursor } from './simulated.js';
import { attempt } from './struct.js';
import type { Size } from './types.js';

/** @internal */
export interface ScanoutSettings {
  readonly name: string;
  readonly size: Size;
  readonly quarters: number;
  readonly clock: Clock;
  readonly health: Health;
  readonly onChange: (damage: readonly Area[]) => void;
}

interface Waiter {
  readonly version: number;
  readonly resolve: () => void;
  readonly reject: (error: Error) => void;
}

const RETRY_DELAY = '1s';
const BLACK = 0xff000000;

/** @internal Carries an upright frame to an output. Frames that come faster than it can show them are merged. */
export class Scanout {
  /** Opaque working pixels. Draw here, then call `present`. */
  readonly frame: Raster;
  readonly #output: Output;
  readonly #settings: ScanoutSettings;
  // For each buffer, where it is behind the frame.
  readonly #stale: Area[][];
  #next = 0;
  #version = 0;
  #shownVersion = 0;
  #busy = false;
  #failing = false;
  #cancelRetry: Cancel | undefined;
  readonly #waiters: Waiter[] = [];
  #plane: CursorPlane | undefined;
  #cursor: { place: Area; picture: Raster } | undefined;
  readonly #cursorDamage: Area[] = [];
  #closed = false;

  constructor(output: Output, settings: ScanoutSettings) {
    this.frame = makeRaster(settings.size);
    fillPixels(this.frame, areaOf(this.frame), BLACK);
    this.#output = output;
    this.#settings = settings;
    this.#stale = output.buffers.map(() => []);
    this.#plane = output.cursor;
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** Sends the areas of the frame that have changed, and announces them with any change of the cursor. */
  present(damage: readonly Area[]): void {
    if (this.#closed) return;
    for (const stale of this.#stale) for (const area of damage) addArea(stale, area);
    if (damage.length > 0) this.#version++;
    if (!this.#cancelRetry) this.#send();
    const changed = [...damage, ...this.#cursorDamage.splice(0)];
    if (changed.length > 0) this.#settings.onChange(changed);
  }

  /** Resolves once all that was presented is on the screen. */
  flush(): Promise<void> {
    if (this.#closed || this.#shownVersion === this.#version) return Promise.resolve();
    return new Promise((resolve, reject) => {
      this.#waiters.push({ version: this.#version, resolve, reject });
      this.#send();
    });
  }

  /** Whether the cursor plane could hold a picture of this size. */
  fitsCursor(size: Size): boolean {
    const { width, height } = turnArea(areaOf(size), size, this.#settings.quarters);
    return this.#plane !== undefined && width <= this.#plane.width && height <= this.#plane.height;
  }

  /** Puts a picture on the cursor plane, or takes it off. Returns false if the caller must draw it instead. */
  setCursor(cursor: { place: Area; picture: Raster } | undefined): boolean {
    const { quarters } = this.#settings;
    const before = this.#cursor;
    if (this.#closed || (!cursor && !before)) return true;
    this.#cursor = cursor;
    try {
      const picture = cursor && cursor.picture !== before?.picture ? turnRaster(cursor.picture, quarters) : undefined;
      if (cursor) this.#plane?.show(turnArea(cursor.place, this.frame, quarters), picture);
      else this.#plane?.hide();
    } catch {
      attempt(() => this.#plane?.hide());
      this.#plane = this.#cursor = undefined;
    }
    const damage = [before, this.#cursor].flatMap((each) => (each && intersect(each.place, areaOf(this.frame))) ?? []);
    this.#cursorDamage.push(...damage);
    return this.#plane !== undefined;
  }

  /** Copies the frame, with the cursor. */
  read(): Raster {
    const copy = readPixels(this.frame);
    if (this.#cursor) addCursor(copy, this.#cursor.place, this.#cursor.picture);
    return copy;
  }

  async close(): Promise<void> {
    if (!this.#output.close) this.halt();
    else if (this.#stop()) await this.#output.close();
  }

  halt(): void {
    if (this.#stop()) this.#output.halt();
  }

  #stop(): boolean {
    if (this.#closed) return false;
    this.#closed = true;
    this.#cancelRetry?.();
    for (const { resolve } of this.#waiters.splice(0)) resolve();
    return true;
  }

  #send(): void {
    if (this.#busy || this.#closed || this.#shownVersion === this.#version) return;
    this.#cancelRetry?.();
    this.#cancelRetry = undefined;
    const [index, version] = [this.#next, this.#version];
    try {
      const buffer = this.#output.buffers[index] as Raster;
      for (const area of this.#stale[index]?.splice(0) ?? [])
        turnPixels(buffer, this.frame, area, this.#settings.quarters);
      const showing = this.#output.show(index);
      this.#busy = true;
      if (showing)
        showing.then(
          () => this.#shown(version),
          (error: unknown) => this.#failed(error),
        );
      else this.#shown(version);
    } catch (error) {
      this.#failed(error);
    }
  }

  #shown(version: number): void {
    if (this.#closed) return;
    this.#busy = false;
    this.#shownVersion = version;
    this.#next = (this.#next + 1) % this.#stale.length;
    if (this.#failing) this.#settings.health.resolve('output');
    this.#failing = false;
    while (this.#waiters[0] && this.#waiters[0].version <= version) this.#waiters.shift()?.resolve();
    this.#send();
  }

  #failed(cause: unknown): void {
    if (this.#closed) return;
    const { name, health, clock } = this.#settings;
    const error = ioError(`Showing a frame on ${name}`, cause);
    this.#busy = false;
    this.#failing = true;
    health.raise('output', 'warning', error.message);
    for (const { reject } of this.#waiters.splice(0)) reject(error);
    this.#cancelRetry = clock.after(RETRY_DELAY, () => this.#send());
  }
}
