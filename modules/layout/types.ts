import type { FontFace, TextOptions } from '../fonts/index.js';

/** The way that rows run. */
export type LayoutDirection = 'ltr' | 'rtl';

/** A rectangle in whole pixels. */
export interface ViewBox {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** Text that gives a view its size. The view's own width does the wrapping. */
export interface ViewText extends Omit<TextOptions, 'width'> {
  readonly text: string;
  readonly face: Pick<FontFace, 'measure'>;
}

/** Returns the size that content wants within the given room, which is `Infinity` where there is no limit. */
export type MeasureFunction = (room: { readonly width: number; readonly height: number }) => {
  readonly width: number;
  readonly height: number;
  /** The distance from the top to the first baseline. The default is the height. */
  readonly baseline?: number | undefined;
};

/** The room for a tree of views. A size that is left out fits the content. */
export interface CalculateOptions {
  readonly width?: number | undefined;
  readonly height?: number | undefined;
  /** The default is `'inherit'`, which is the module's direction. */
  readonly direction?: LayoutDirection | 'inherit' | undefined;
}
