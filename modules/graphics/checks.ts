import type { Area } from '../../native/index.js';
import { GopiError } from '../../src/index.js';
import { badValue, checkNumber } from '../../src/internal.js';
import type { Point, Size } from '../display/index.js';

const MAX_SIDE = 8192;
const MAX_PIXELS = 2 ** 25;
const MAX_POSITION = 1_000_000;

export const TOP_LEFT: Point = { x: 0, y: 0 };

function pair<Key extends string>(
  value: unknown,
  keys: readonly [Key, Key],
  min: number,
): [number, number] | undefined {
  const { [keys[0]]: first, [keys[1]]: second } = Object(value) as Record<Key, unknown>;
  const fits = (each: unknown): each is number => typeof each === 'number' && each >= min && each <= MAX_POSITION;
  // Adding 0 turns -0 into 0.
  return fits(first) && fits(second) ? [Math.round(first) + 0, Math.round(second) + 0] : undefined;
}

/** Rounds a position to whole pixels. */
export function checkPoint(what: string, point: unknown): Point {
  const values = pair(point, ['x', 'y'], -MAX_POSITION);
  if (!values) throw badValue(what, point, `{ x, y }, each within ${MAX_POSITION} of 0`);
  return { x: values[0], y: values[1] };
}

/** Rounds a rectangle that will be clipped, and so may be empty or huge. */
export function checkArea(origin: unknown, size: unknown): Area {
  const values = pair(size, ['width', 'height'], 0);
  if (!values) throw badValue('The size', size, `{ width, height }, each from 0 to ${MAX_POSITION}`);
  return { ...checkPoint('The origin', origin), width: values[0], height: values[1] };
}

/** Rounds the size of something that takes memory. */
export function checkSize(what: string, size: unknown): Size {
  const [width = 0, height = 0] = pair(size, ['width', 'height'], 0) ?? [];
  if (Math.min(width, height) >= 1 && Math.max(width, height) <= MAX_SIDE && width * height <= MAX_PIXELS)
    return { width, height };
  throw badValue(what, size, `{ width, height }, each from 1 to ${MAX_SIDE}, with at most ${MAX_PIXELS} pixels in all`);
}

export function checkOpacity(opacity: unknown): number {
  return checkNumber('The opacity', opacity, 0, 1);
}

/** The error for an image that cannot be decoded. */
export function brokenImage(source: string, problem: string, cause?: unknown): GopiError {
  return new GopiError('BadParameter', `${source}: ${problem}. Save or export the image again.`, { cause });
}
