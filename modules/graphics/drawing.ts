// The two canvas libraries, behind the little in which they differ.
import { ARGB, makeRaster, swapRedAndBlue, type Raster } from '../../native/index.js';
import { loadPeer } from '../common/peers.js';
import type { Size } from '../display/index.js';
import type { Context2D } from './context.js';

/** @internal */
export interface Canvas {
  width: number;
  height: number;
  getContext(type: '2d'): Context2D;
  /** Only in @napi-rs/canvas. */
  data(): Uint8Array;
  /** Only in canvas. */
  toBuffer(type: 'raw'): Uint8Array;
}

interface Library {
  createCanvas(width: number, height: number): Canvas;
  loadImage(bytes: Uint8Array): Promise<Size>;
}

/** @internal The canvas library that `-drawing.backend` names. It loads on first use. */
export class Drawing {
  readonly #backend: 'napi-rs' | 'canvas';
  #library: Library | undefined;
  #scratch: Canvas | undefined;

  constructor(backend: 'napi-rs' | 'canvas') {
    this.#backend = backend;
  }

  /** `feature` is what the error names if the library is missing. */
  load(feature: string): Library {
    return (this.#library ??= loadPeer(this.#backend === 'canvas' ? 'canvas' : '@napi-rs/canvas', feature) as Library);
  }

  createCanvas({ width, height }: Size): Canvas {
    return this.load('A Canvas 2D context').createCanvas(width, height);
  }

  /** Returns what `draw` puts on an empty canvas. One canvas serves every call, since only the collector frees them. */
  sketch({ width, height }: Size, draw: (context: Context2D) => void): Raster {
    const canvas = (this.#scratch ??= this.createCanvas({ width: 1, height: 1 }));
    try {
      draw(Object.assign(canvas, { width, height }).getContext('2d'));
      return this.read(canvas);
    } finally {
      Object.assign(canvas, { width: 1, height: 1 });
    }
  }

  /** Copies a canvas as working pixels. Cairo has them so already, and Skia has red first. */
  read(canvas: Canvas): Raster {
    if (this.#backend === 'canvas') return makeRaster(canvas, ARGB, canvas.toBuffer('raw'));
    const raster = makeRaster(canvas, ARGB, canvas.data());
    swapRedAndBlue(raster);
    return raster;
  }
}
