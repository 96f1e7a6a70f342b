/** A position in pixels, from the top left corner. */
export interface Point {
  readonly x: number;
  readonly y: number;
}

/** A size in pixels. */
export interface Size {
  readonly width: number;
  readonly height: number;
}

/** A rectangle in pixels. */
export interface Rect extends Point, Size {}

/** A picture in the form of ImageData: red, green, blue and alpha bytes, not premultiplied, in rows with no padding. */
export interface Pixels extends Size {
  readonly data: Uint8Array | Uint8ClampedArray;
}

/** A display, as it is before any rotation. */
export interface DisplayInfo extends Size {
  /** What `-display.number` takes. */
  readonly number: number;
  /** The connector, such as `HDMI-A-1`, or the driver's name. */
  readonly name: string;
  readonly backend: 'drm' | 'fbdev' | 'ssd1306' | 'simulated';
  /** The device file. */
  readonly path: string | null;
  /** It is 0 when the display does not tell its size. */
  readonly pixelsPerInch: number;
}

/** Says that the picture has changed. It carries no pixels: `snapshot()` has them. */
export interface FrameEvent {
  readonly type: 'frame';
  /** Counts from 1. */
  readonly sequence: number;
  /** Nothing changed outside these. */
  readonly damage: readonly Rect[];
  readonly timestamp: number;
}

/** What a display needs to know of an input device. Every `InputDevice` is one. */
export interface PointingDevice {
  readonly ranges: Readonly<Partial<Record<`ABS_${string}`, { readonly min: number; readonly max: number }>>>;
}

/** What a display needs to know of an input event. Every `InputEvent` is one. */
export interface PointingEvent {
  readonly type: string;
  readonly position: Point;
  readonly device: PointingDevice;
}

/** The outside of a simulated display. */
export interface DisplaySimulator {
  /** What the panel itself shows, cursor included. It is not turned back to undo `-display.rotation`. */
  panel(): Pixels;
}
