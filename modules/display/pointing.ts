// Converts between a touch panel's own numbers and pixels. The panel is fixed to the glass, so it does not rotate.
import { areaOf, turnArea } from '../../native/index.js';
import { badValue } from '../../src/internal.js';
import type { Point, PointingDevice, Size } from './types.js';

type Range = NonNullable<PointingDevice['ranges'][`ABS_${string}`]>;

const ONE_PIXEL = { width: 1, height: 1 };

function rangesOf(device: PointingDevice | undefined, fingers: boolean): [Range, Range] | undefined {
  const ranges = device?.ranges;
  if (!ranges) throw badValue('The device', device, 'an input device');
  const pair = (prefix: `ABS_${string}`): [Range, Range] | undefined => {
    const [x, y] = [ranges[`${prefix}X`], ranges[`${prefix}Y`]];
    return x && y && [x, y];
  };
  return fingers ? (pair('ABS_MT_POSITION_') ?? pair('ABS_')) : (pair('ABS_') ?? pair('ABS_MT_POSITION_'));
}

function clamp(point: Point | undefined, { width, height }: Size): Point {
  if (!point || !Number.isFinite(point.x) || !Number.isFinite(point.y))
    throw badValue('The position', point, '{ x, y }');
  const within = (value: number, count: number): number => Math.min(Math.max(Math.floor(value), 0), count - 1);
  return { x: within(point.x, width), y: within(point.y, height) };
}

function turn(point: Point, size: Size, quarters: number): Point {
  const { x, y } = turnArea(areaOf(ONE_PIXEL, point.x, point.y), size, quarters);
  return { x, y };
}

/** Finds the upright pixel under a device's position. `panel` is the size before rotation. */
export function toScreen(
  position: Point,
  device: PointingDevice,
  fingers: boolean,
  panel: Size,
  quarters: number,
): Point {
  const ranges = rangesOf(device, fingers);
  // A mouse is held by someone who sees the picture upright, and counts in pixels already.
  if (!ranges) return clamp(position, turnArea(areaOf(panel), panel, quarters));
  const scale = (value: number, { min, max }: Range, count: number): number =>
    ((value - min + 0.5) * count) / (max - min + 1);
  const onPanel = { x: scale(position.x, ranges[0], panel.width), y: scale(position.y, ranges[1], panel.height) };
  return turn(clamp(onPanel, panel), panel, (4 - quarters) % 4);
}

/** Finds what a device reports for a finger on an upright pixel. */
export function toDevice(point: Point, device: PointingDevice, panel: Size, quarters: number): Point {
  const upright = turnArea(areaOf(panel), panel, quarters);
  const ranges = rangesOf(device, true);
  if (!ranges) return clamp(point, upright);
  const { x, y } = turn(clamp(point, upright), upright, quarters);
  const scale = (value: number, { min, max }: Range, count: number): number =>
    min + Math.floor(((value + 0.5) * (max - min + 1)) / count);
  return { x: scale(x, ranges[0], panel.width), y: scale(y, ranges[1], panel.height) };
}
