import { areaOf, swapRedAndBlue, turnRaster, type Raster } from '../../native/index.js';
import {
  GopiError,
  Publisher,
  simulation,
  type Clock,
  type Health,
  type Logger,
  type Simulable,
} from '../../src/index.js';
import { badValue, EventStream } from '../../src/internal.js';
import type { Panel } from './backend.js';
import { toDevice, toScreen } from './pointing.js';
import { Scanout } from './scanout.js';
import type {
  DisplayInfo,
  DisplaySimulator,
  FrameEvent,
  Pixels,
  Point,
  PointingDevice,
  PointingEvent,
  Size,
} from './types.js';

/** @internal */
export interface DisplaySettings {
  readonly number: number;
  readonly rotation: 0 | 90 | 180 | 270;
  readonly simulated: boolean;
  readonly clock: Clock;
  readonly health: Health;
  readonly logger: Logger;
}

// A screen is opaque, so only the order of its bytes differs from that of Pixels.
function toPixels(screen: Raster): Pixels {
  swapRedAndBlue(screen);
  return { width: screen.width, height: screen.height, data: screen.bytes };
}

/** One display. It is left as it is until `graphics` opens. Its events say that this app has changed the picture. */
export class Display extends EventStream<FrameEvent> implements Simulable<DisplaySimulator> {
  readonly info: DisplayInfo;
  /** How far the picture is turned clockwise, in degrees. */
  readonly rotation: 0 | 90 | 180 | 270;
  /** The size to draw at: that of the panel, after rotation. */
  readonly size: Size;
  readonly [simulation]: DisplaySimulator | undefined;
  readonly #panels: readonly Panel[];
  readonly #panel: Panel;
  readonly #settings: DisplaySettings;
  readonly #frames: Publisher<FrameEvent>;
  #scanout: Scanout | undefined;
  #sequence = 0;

  /** @internal */
  constructor(panels: readonly Panel[], settings: DisplaySettings) {
    const { number, rotation, logger } = settings;
    const panel = panels[number];
    if (!panel) {
      const choices = panels.map(({ info }, index) => `${index} (${info.name})`).join(', ');
      throw new GopiError('NotFound', `There is no display ${number}. Set -display.number to one of: ${choices}.`);
    }
    const frames = new Publisher<FrameEvent>({ name: 'display', logger });
    super(frames);
    const { width, height } = panel.info;
    this.info = Object.freeze({ number, ...panel.info });
    this.rotation = rotation;
    this.size = Object.freeze(rotation % 180 === 0 ? { width, height } : { width: height, height: width });
    this[simulation] = settings.simulated ? { panel: () => toPixels(panel.read()) } : undefined;
    this.#panels = panels;
    this.#panel = panel;
    this.#settings = settings;
    this.#frames = frames;
  }

  /** The displays that were connected when the module opened. */
  list(): DisplayInfo[] {
    return this.#panels.map(({ info }, number) => ({ number, ...info }));
  }

  /** Copies the picture, upright. If this app does not draw on the display, it is read from the device. */
  snapshot(): Pixels {
    if (this.#scanout?.closed === false) return toPixels(this.#scanout.read());
    return toPixels(turnRaster(this.#panel.read(), (4 - this.rotation / 90) % 4));
  }

  /** The pixel that an input event points at. A touch is scaled from its device's range, and rotated with the picture. */
  toScreen(event: PointingEvent): Point {
    const { type, position, device } = Object(event) as Partial<PointingEvent>;
    if (typeof type !== 'string' || !position || !device) throw badValue('The event', event, 'an input event');
    return toScreen(position, device, type.startsWith('touch'), this.info, this.rotation / 90);
  }

  /** The reverse of `toScreen`: where to touch a simulated touchscreen to hit a pixel. */
  toDevice(point: Point, device: PointingDevice): Point {
    return toDevice(point, device, this.info, this.rotation / 90);
  }

  /** @internal Takes the screen over and clears it. */
  async claim(): Promise<Scanout> {
    if (this.#scanout?.closed === false)
      throw new GopiError('Busy', `${this.info.name} has a graphics module already. Use that one.`);
    const { clock, health } = this.#settings;
    const scanout = new Scanout(await this.#panel.open(), {
      name: this.info.name,
      size: this.size,
      quarters: this.rotation / 90,
      clock,
      health,
      onChange: (damage) =>
        this.#frames.emit({ type: 'frame', sequence: ++this.#sequence, damage, timestamp: clock.now() }),
    });
    this.#scanout = scanout;
    try {
      scanout.present([areaOf(this.size)]);
      await scanout.flush();
    } catch (error) {
      await scanout.close();
      throw error;
    }
    return scanout;
  }

  /** @internal */
  halt(): void {
    this.#scanout?.halt();
  }

  /** Puts back what the screen showed before. */
  async close(): Promise<void> {
    await this.#scanout?.close();
    this.#frames.close();
  }
}
