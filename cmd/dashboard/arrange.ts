import type { Size } from 'gopi/display';
import type { Layout, View } from 'gopi/layout';

/** Where the dashboard's parts are. */
export interface Views extends Record<'root' | 'header' | 'chart' | 'pins', View> {
  readonly buttons: readonly View[];
}

/** Lays the parts out. On an upright screen, the pins go below the chart. */
export function arrange(layout: Layout, screen: Size, scale: number, buttonCount: number): Views {
  const gap = 14 * scale;
  const root = layout.newRootView(1, 'screen', { ...screen, direction: 'column', padding: 18 * scale, gap });
  const header = root.newChild(0, 'header', { height: 84 * scale });
  const middle = root.newChild(0, 'middle', {
    grow: 1,
    gap,
    direction: screen.width >= screen.height ? 'row' : 'column',
  });
  const chart = middle.newChild(0, 'chart', { grow: 2, basis: gap });
  const pins = middle.newChild(0, 'pins', { grow: 1, basis: 0 });
  const row = root.newChild(0, 'buttons', { height: 80 * scale, gap });
  const buttons = Array.from({ length: buttonCount }, () => row.newChild(0, 'button', { grow: 1, basis: 0 }));
  root.calculate();
  return { root, header, chart, pins, buttons };
}
