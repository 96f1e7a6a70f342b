// The Canvas 2D interface, as far as both canvas libraries have it, for programs without TypeScript's DOM library.
import type { Pixels, Size } from '../display/index.js';

interface Gradient {
  addColorStop(offset: number, color: string): void;
}

type Matrix = Readonly<Record<'a' | 'b' | 'c' | 'd' | 'e' | 'f', number>>;
type Box = [x: number, y: number, width: number, height: number];
type ImageData = Pixels & { readonly data: Uint8ClampedArray };

interface CommonContext {
  readonly canvas: Size;
  fillStyle: string | object;
  strokeStyle: string | object;
  globalAlpha: number;
  globalCompositeOperation: string;
  imageSmoothingEnabled: boolean;
  lineWidth: number;
  lineCap: 'butt' | 'round' | 'square';
  lineJoin: 'miter' | 'round' | 'bevel';
  lineDashOffset: number;
  miterLimit: number;
  shadowBlur: number;
  shadowColor: string;
  shadowOffsetX: number;
  shadowOffsetY: number;
  font: string;
  textAlign: 'start' | 'end' | 'left' | 'right' | 'center';
  textBaseline: 'top' | 'hanging' | 'middle' | 'alphabetic' | 'ideographic' | 'bottom';
  save(): void;
  restore(): void;
  scale(x: number, y: number): void;
  rotate(angle: number): void;
  translate(x: number, y: number): void;
  transform(a: number, b: number, c: number, d: number, e: number, f: number): void;
  setTransform(a: number, b: number, c: number, d: number, e: number, f: number): void;
  getTransform(): Matrix;
  resetTransform(): void;
  beginPath(): void;
  closePath(): void;
  moveTo(x: number, y: number): void;
  lineTo(x: number, y: number): void;
  quadraticCurveTo(cpx: number, cpy: number, x: number, y: number): void;
  bezierCurveTo(cp1x: number, cp1y: number, cp2x: number, cp2y: number, x: number, y: number): void;
  arc(x: number, y: number, radius: number, start: number, end: number, counterclockwise?: boolean): void;
  arcTo(x1: number, y1: number, x2: number, y2: number, radius: number): void;
  ellipse(
    x: number,
    y: number,
    radiusX: number,
    radiusY: number,
    rotation: number,
    start: number,
    end: number,
    counterclockwise?: boolean,
  ): void;
  rect(...box: Box): void;
  roundRect(x: number, y: number, width: number, height: number, radii?: number | number[]): void;
  fill(rule?: 'nonzero' | 'evenodd'): void;
  stroke(): void;
  clip(rule?: 'nonzero' | 'evenodd'): void;
  isPointInPath(x: number, y: number, rule?: 'nonzero' | 'evenodd'): boolean;
  setLineDash(segments: number[]): void;
  getLineDash(): number[];
  clearRect(...box: Box): void;
  fillRect(...box: Box): void;
  strokeRect(...box: Box): void;
  fillText(text: string, x: number, y: number, maxWidth?: number): void;
  strokeText(text: string, x: number, y: number, maxWidth?: number): void;
  measureText(
    text: string,
  ): Readonly<Record<'width' | `actualBoundingBox${'Left' | 'Right' | 'Ascent' | 'Descent'}`, number>>;
  createLinearGradient(x0: number, y0: number, x1: number, y1: number): Gradient;
  createRadialGradient(x0: number, y0: number, r0: number, x1: number, y1: number, r1: number): Gradient;
  createPattern(image: Size, repetition: string | null): object;
  drawImage(image: Size, ...place: [x: number, y: number] | Box | [...Box, ...Box]): void;
  createImageData(width: number, height: number): ImageData;
  getImageData(...box: Box): ImageData;
  putImageData(image: ImageData, x: number, y: number): void;
}

/** A Canvas 2D context. Where the DOM's types are loaded, it is their `CanvasRenderingContext2D`. */
export type Context2D = typeof globalThis extends { CanvasRenderingContext2D: { prototype: infer Dom } }
  ? Dom
  : CommonContext;
