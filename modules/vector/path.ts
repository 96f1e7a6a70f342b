import { GopiError } from '../../src/index.js';
import { badValue } from '../../src/internal.js';
import type { Point, Size } from '../display/index.js';
import type { Bitmap, Color, Graphics } from '../graphics/index.js';
import { checkNumber, checkPaint, type FullPaint, type Paint } from './paint.js';
import { parsePathData } from './path-data.js';
import { render } from './render.js';
import { arc, quadratic, type Segment } from './segments.js';

const MAX_SEGMENTS = 1_000_000;
const QUARTER = Math.PI / 2;

function xy(point: Point): [number, number] {
  const { x, y } = Object(point) as Partial<Point>;
  return [checkNumber("A point's x", x), checkNumber("A point's y", y)];
}

function sides(size: Size): [number, number] {
  const { width, height } = Object(size) as Partial<Size>;
  return [checkNumber('The width', width, 0), checkNumber('The height', height, 0)];
}

/** Lines and curves, in a bitmap's pixels. The methods that build it return it, and change nothing if they throw. */
export class Path {
  readonly #graphics: Graphics;
  #segments: Segment[] = [];

  /** @internal */
  constructor(graphics: Graphics) {
    this.#graphics = graphics;
  }

  /** Starts a new part of the path. */
  moveTo(point: Point): this {
    return this.#add([['M', ...xy(point)]]);
  }

  lineTo(...points: Point[]): this {
    this.#position('lineTo');
    return this.#add(points.map((point) => ['L', ...xy(point)]));
  }

  quadTo(control: Point, end: Point): this {
    return this.#add([quadratic(...this.#position('quadTo'), ...xy(control), ...xy(end))]);
  }

  cubicTo(firstControl: Point, secondControl: Point, end: Point): this {
    this.#position('cubicTo');
    return this.#add([['C', ...xy(firstControl), ...xy(secondControl), ...xy(end)]]);
  }

  /** Joins the present part to its start. */
  closePath(): this {
    this.#position('closePath');
    return this.#add([['Z']]);
  }

  line(start: Point, end: Point): this {
    return this.#add([
      ['M', ...xy(start)],
      ['L', ...xy(end)],
    ]);
  }

  /** Adds a rectangle, whose corners may be rounded. */
  rect(origin: Point, size: Size, cornerRadius = 0): this {
    const [[left, top], [width, height]] = [xy(origin), sides(size)];
    const [right, bottom] = [left + width, top + height];
    const r = Math.min(checkNumber('The corner radius', cornerRadius, 0), width / 2, height / 2);
    const corner = (x: number, y: number, quarter: number): Segment[] =>
      r > 0 ? arc({ x, y, rx: r, ry: r, tilt: 0 }, quarter * QUARTER, QUARTER) : [];
    return this.#add([
      ['M', left + r, top],
      ['L', right - r, top],
      ...corner(right - r, top + r, 3),
      ['L', right, bottom - r],
      ...corner(right - r, bottom - r, 0),
      ['L', left + r, bottom],
      ...corner(left + r, bottom - r, 1),
      ['L', left, top + r],
      ...corner(left + r, top + r, 2),
      ['Z'],
    ]);
  }

  ellipse(centre: Point, diameters: Size): this {
    const [[x, y], [width, height]] = [xy(centre), sides(diameters)];
    return this.#add([
      ['M', x + width / 2, y],
      ...arc({ x, y, rx: width / 2, ry: height / 2, tilt: 0 }, 0, 4 * QUARTER),
      ['Z'],
    ]);
  }

  circle(centre: Point, diameter: number): this {
    return this.ellipse(centre, { width: checkNumber('The diameter', diameter, 0), height: diameter });
  }

  /** Adds SVG path data, such as an icon or the outline of text, with its (0, 0) at `origin`. */
  addData(data: string, origin: Point = { x: 0, y: 0 }, scale = 1): this {
    if (typeof data !== 'string') throw badValue('The path data', data, 'text such as "M0 0 L10 10"');
    const offset = xy(origin);
    checkNumber('The scale', scale, 0);
    const segments: Segment[] = [];
    for (const [kind, ...values] of parsePathData(data)) {
      segments.push([
        kind,
        ...values.map((value, index) => checkNumber('A coordinate', value * scale + (offset[index % 2] as number))),
      ]);
      if (segments.length > MAX_SEGMENTS) break;
    }
    return this.#add(segments);
  }

  /** Empties the path. */
  clear(): this {
    this.#segments = [];
    return this;
  }

  fill(bitmap: Bitmap, paint: Paint | Color): void {
    this.#render(bitmap, undefined, checkPaint(paint));
  }

  stroke(bitmap: Bitmap, paint: Paint | Color): void {
    this.#render(bitmap, checkPaint(paint));
  }

  /** Fills the path, and strokes it on top. */
  draw(bitmap: Bitmap, stroke: Paint | Color, fill: Paint | Color): void {
    this.#render(bitmap, checkPaint(stroke), checkPaint(fill));
  }

  #render(bitmap: Bitmap, stroke?: FullPaint, fill?: FullPaint): void {
    if (!('store' in Object(bitmap)))
      throw badValue('The bitmap', bitmap, "one from createBitmap, or a surface's bitmap");
    render(this.#graphics, bitmap, this.#segments, stroke, fill);
  }

  #add(segments: readonly Segment[]): this {
    if (this.#segments.length + segments.length > MAX_SEGMENTS) {
      throw new GopiError(
        'BadParameter',
        `A path has at most ${MAX_SEGMENTS} segments. Clear it before you reuse it, or draw it in parts.`,
      );
    }
    for (const segment of segments) this.#segments.push(segment);
    return this;
  }

  #position(action: string): [number, number] {
    const last = this.#segments.at(-1);
    if (!last) throw new GopiError('OutOfOrder', `${action} has nowhere to start from. Call moveTo first.`);
    return (last[0] === 'Z' ? (this.#segments.findLast(([kind]) => kind === 'M') as Segment) : last).slice(-2) as [
      number,
      number,
    ];
  }
}
