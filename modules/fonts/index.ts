import { delimiter } from 'node:path';
import { defineModule, flag } from '../../src/index.js';
import { importPeer } from '../common/peers.js';
import { Fonts } from './fonts.js';

export type { FontFace } from './face.js';
export type { OpenFacesOptions } from './fonts.js';
export type { FontFlags, FontMetrics, TextLine, TextMask, TextMeasurement, TextOptions } from './types.js';
export type { Fonts };

/** Opens font faces, which measure, wrap and draw text. It needs the package fontkit. */
export const fonts = defineModule({
  name: 'graphics/fonts',
  type: 'fonts',
  flags: { 'fonts.path': flag.string('', 'Font files and folders to open, with colons between them') },
  async open({ flags, logger, env, signal }) {
    const { create } = await importPeer('fontkit', 'The fonts module', () => import('fontkit'));
    const manager = new Fonts(create, logger, env);
    await manager.openFacesAtPath(flags['fonts.path'].split(delimiter).filter(Boolean), { signal });
    return manager;
  },
});
