import type { Area, Raster } from '../../native/index.js';
import type { DisplayInfo, Size } from './types.js';

/** A display that a back end has found. It holds nothing open. All its pixels are in the panel's own orientation. */
export interface Panel {
  readonly info: Omit<DisplayInfo, 'number'>;
  /** Returns what it shows now, whoever drew it, as working pixels. */
  read(): Raster;
  /** Takes it over. */
  open(): Output | Promise<Output>;
}

/** A display that this app has taken over. */
export interface Output {
  /** They are shown in turn, and none is written to while `show` is at work. */
  readonly buffers: readonly Raster[];
  readonly cursor?: CursorPlane | undefined;
  /** Puts a buffer on the screen. It returns a promise if that takes time. */
  show(index: number): Promise<void> | undefined;
  /** Gives the screen back at once. */
  halt(): void;
  /** Gives it back, if that is better done without blocking. */
  close?(): Promise<void>;
}

/** A small picture that the display hardware lays over the rest. */
export interface CursorPlane extends Size {
  /** Shows working pixels with their corner at `place`, or only moves the last ones. It throws if the hardware cannot. */
  show(place: Area, picture: Raster | undefined): void;
  hide(): void;
}

/** Works out pixels per inch from a width that is 0, or nonsense, when it is unknown. */
export function pixelsPerInch(pixels: number, millimetres: number): number {
  return millimetres > 0 && millimetres < 100_000 ? Math.round((pixels * 25.4) / millimetres) : 0;
}

/** Writes a size as `-display.size` takes it. */
export function sizeText({ width, height }: Size): string {
  return `${width}x${height}`;
}
