import { defineModule } from '../../src/index.js';
import { graphics } from '../graphics/index.js';
import { Vector } from './vector.js';

export type { Paint } from './paint.js';
export type { Path } from './path.js';
export type { Vector };

/** Anti-aliased paths. It needs the canvas library that `-drawing.backend` names. */
export const vector = defineModule({
  name: 'graphics/vector',
  type: 'vector',
  requires: [graphics],
  open: ({ graphics }) => new Vector(graphics),
});
