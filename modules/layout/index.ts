import { defineModule, flag } from '../../src/index.js';
import { importPeer } from '../common/peers.js';
import { Engine } from './engine.js';
import { Layout } from './layout.js';

export type { Length, ViewAlign, ViewEdge, ViewJustify, ViewStyle, ViewStyleChanges } from './style.js';
export type { CalculateOptions, LayoutDirection, MeasureFunction, ViewBox, ViewText } from './types.js';
export type { View } from './view.js';
export type { Layout };

/** Flexbox layout for trees of views. It needs the package yoga-layout. */
export const layout = defineModule({
  name: 'graphics/layout',
  type: 'layout',
  flags: { 'layout.direction': flag.choice('ltr', 'The way that rows run', ['ltr', 'rtl']) },
  async open({ flags }) {
    // This entry gives each app an instance of its own, which goes when the app closes.
    const yoga = await importPeer('yoga-layout', 'The layout module', () => import('yoga-layout/load'));
    return new Layout(new Engine(yoga, await yoga.loadYoga(), flags['layout.direction']));
  },
});
