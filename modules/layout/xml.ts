import { differences } from './style.js';
import type { View } from './view.js';
import type { ViewBox } from './types.js';

/** Escapes markup, and replaces the characters that XML cannot hold in any form. */
function escape(text: string): string {
  return text
    .replace(/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replace(/[&<>"\t\n\r\x7f-\x9f]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Writes a view and those below it, one element a line. */
export function writeXml(view: View, boxOf: (view: View) => ViewBox | undefined, indent = ''): string {
  const box = boxOf(view);
  const attributes = {
    class: view.className,
    tag: view.tag || undefined,
    ...Object.fromEntries(differences(view.style).map((name) => [name, view.style[name]])),
    text: typeof view.content === 'object' ? view.content.text : undefined,
    box: box && `${box.x} ${box.y} ${box.width} ${box.height}`,
  };
  const written = Object.entries(attributes).map(([name, value]) =>
    value === undefined ? '' : ` ${name}="${escape(String(value))}"`,
  );
  const start = `${indent}<view${written.join('')}`;
  const children = view.children.map((child) => writeXml(child, boxOf, `${indent}  `));
  return children.length === 0 ? `${start}/>` : `${start}>\n${children.join('\n')}\n${indent}</view>`;
}
