import { defineModule, flag } from '../../src/index.js';
import { display } from '../display/index.js';
import { Drawing } from './drawing.js';
import { Graphics } from './graphics.js';

export type { Bitmap } from './bitmap.js';
export { parseColor, type Color, type Rgba } from './color.js';
export type { Context2D } from './context.js';
export type { Surface } from './surface.js';
export type * from './types.js';
export type { Graphics };

/** Surfaces and bitmaps. It takes the display over while it is open. */
export const graphics = defineModule({
  name: 'graphics/surfaces',
  type: 'graphics',
  requires: [display],
  flags: {
    'drawing.backend': flag.choice('napi-rs', 'The canvas library: @napi-rs/canvas or canvas', ['napi-rs', 'canvas']),
  },
  open: async ({ display, flags }) =>
    new Graphics(display, await display.claim(), new Drawing(flags['drawing.backend'])),
});
