// What gives a view without children its size: text, or a function.
import { isDeepStrictEqual } from 'node:util';
import { badValue } from '../../src/internal.js';
import type { MeasureFunction, ViewText } from './types.js';

type Content = ViewText | MeasureFunction | undefined;

/** Returns the function that measures content. */
export function measurerOf(content: Content): MeasureFunction | undefined {
  if (typeof content !== 'object') return content;
  const { text, face, ...options } = content;
  return ({ width }) => face.measure(text, { ...options, width });
}

/** Checks content, and returns a copy that later changes to the original do not reach. */
export function checkContent(content: unknown): Content {
  if (content === undefined || typeof content === 'function') return content as Content;
  if (!hasFace(content)) {
    throw badValue('The content of a view', content, '{ text, face, size }, a measure function or undefined');
  }
  if (content.width !== undefined)
    throw badValue("The width of a view's text", content.width, "the view's style for it");
  // Measuring now reports a bad option at the call that gave it, and the face keeps the work for later.
  measurerOf(content)?.({ width: Infinity, height: Infinity });
  return Object.freeze({ ...content, ...(content.features && { features: { ...content.features } }) });
}

function hasFace(content: unknown): content is ViewText & { readonly width?: unknown } {
  return typeof (content as Partial<ViewText> | null)?.face?.measure === 'function';
}

/** Tells whether new content is the same text, set in the same way. A function may measure anew each time. */
export function isSameContent(a: Content, b: Content): boolean {
  if (typeof a === 'object' && typeof b === 'object') return a.face === b.face && isDeepStrictEqual(a, b);
  return a === undefined && b === undefined;
}
