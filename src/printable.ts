// Controls, line and paragraph separators, and the marks that reverse the direction of text.
// eslint-disable-next-line no-control-regex
const UNPRINTABLE = /[\0-\x08\n-\x1F\x7F-\x9F\u2028-\u202E\u2066-\u2069]/g;

/** Escapes whatever could start a new line or command a terminal, for printing text that came from outside. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    if (character === '\n') return '\\n';
    if (character === '\r') return '\\r';
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
}
