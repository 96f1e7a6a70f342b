/** Whether a face is bold, italic, both or neither. */
export type FontFlags = 'regular' | 'bold' | 'italic' | 'bold-italic';

/** How to set text. Lengths are in pixels. */
export interface TextOptions {
  /** The height of the em square, as in CSS. */
  readonly size: number;
  /** Wrap lines at this width, and align them within it. The default is no wrapping. */
  readonly width?: number | undefined;
  /** The default is `'left'`. */
  readonly align?: 'left' | 'center' | 'right' | undefined;
  /** The distance between baselines, as a multiple of `size`. The default is the face's own. */
  readonly lineHeight?: number | undefined;
  /** Cut the text after this many lines, and end it with an ellipsis. */
  readonly maxLines?: number | undefined;
  /** Extra space between letters. */
  readonly letterSpacing?: number | undefined;
  /** OpenType features to turn on or off, such as `{ tnum: true }` for digits of one width. */
  readonly features?: Readonly<Record<string, boolean>> | undefined;
  /** With `false`, each pixel is on or off and letters sit on whole pixels, for one-bit displays. */
  readonly antialias?: boolean | undefined;
}

/** One line of text, placed from the top left of the text's box. */
export interface TextLine {
  readonly text: string;
  readonly x: number;
  readonly baseline: number;
  readonly width: number;
}

/** The room that text takes. */
export interface TextMeasurement {
  /** The width of the widest line. */
  readonly width: number;
  readonly height: number;
  /** The distance from the top to the first baseline. */
  readonly baseline: number;
  readonly lines: readonly TextLine[];
}

/** Text as pixels, to paint in any colour. It holds the text's box, and any ink that reaches outside it. */
export interface TextMask {
  readonly width: number;
  readonly height: number;
  /** One byte of coverage a pixel, row by row, with no padding. */
  readonly alpha: Uint8Array;
  /** The column at which the text's box starts. It is 0 unless ink reaches to the left of the box. */
  readonly originX: number;
  /** The row at which the text's box starts. It is 0 unless ink reaches above the box. */
  readonly originY: number;
  /** The number of rows above the first baseline. */
  readonly baseline: number;
}

/** A face's vertical measures at one size, in pixels. */
export interface FontMetrics {
  /** How far it reaches above the baseline. */
  readonly ascent: number;
  /** How far it reaches below the baseline, as a positive number. */
  readonly descent: number;
  /** The distance between baselines, in whole pixels. */
  readonly lineHeight: number;
}
