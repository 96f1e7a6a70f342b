import { defineModule, flag } from '../../src/index.js';
import { graphics } from '../graphics/index.js';
import { Sprites } from './sprites.js';

export type { OpenSpritesOptions, Sprite } from './sprites.js';
export type { Sprites };

/** Small black and white pictures, such as pointers, from text files. */
export const sprites = defineModule({
  name: 'graphics/sprites',
  type: 'sprites',
  requires: [graphics],
  flags: { 'sprites.path': flag.string('', 'A sprite file, or a folder of *.sprite files, to open at the start') },
  async open({ graphics, flags, logger, signal }) {
    const driver = new Sprites(graphics, logger);
    if (flags['sprites.path']) await driver.openSpritesAtPath(flags['sprites.path'], { signal });
    return driver;
  },
});
