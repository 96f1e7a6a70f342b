import type { Graphics } from '../graphics/index.js';
import { Path } from './path.js';

/** Makes paths, which are filled and stroked on bitmaps. */
export class Vector {
  readonly #graphics: Graphics;

  /** @internal */
  constructor(graphics: Graphics) {
    graphics.drawing.load('The vector module');
    this.#graphics = graphics;
  }

  /** Makes an empty path, or one from SVG path data. */
  createPath(data = ''): Path {
    return new Path(this.#graphics).addData(data);
  }
}
