// Turns what is typed in the page into the keys of a US keyboard, which is the layout that gopi reads text in.
import { act } from './link.js';

const ROW_KEYS =
  'GRAVE 1 2 3 4 5 6 7 8 9 0 MINUS EQUAL LEFTBRACE RIGHTBRACE BACKSLASH SEMICOLON APOSTROPHE COMMA DOT SLASH SPACE';
const PLAIN = "`1234567890-=[]\\;',./ ";
const SHIFTED = '~!@#$%^&*()_+{}|:"<>?';

/** The browser's names that are not the kernel's in capitals. */
const RENAMED: Readonly<Record<string, string>> = {
  Escape: 'ESC',
  Control: 'LEFTCTRL',
  Alt: 'LEFTALT',
  Meta: 'LEFTMETA',
  AudioVolumeUp: 'VOLUMEUP',
  AudioVolumeDown: 'VOLUMEDOWN',
  AudioVolumeMute: 'MUTE',
  MediaPlayPause: 'PLAYPAUSE',
};
// Tab is left to the browser, so that the field is no trap.
const ALIKE = /^(?:Arrow(?=[A-Z]))?(Enter|Backspace|Delete|Insert|Home|End|PageUp|PageDown|Up|Down|Left|Right|F\d\d?)$/;

/** The keys that make a character or a named key, or none. */
function chordOf(key: string): string[] {
  const names = ROW_KEYS.split(' ');
  if (key.length > 1) return [RENAMED[key] ?? ALIKE.exec(key)?.[1]?.toUpperCase() ?? []].flat();
  if (/[a-z]/.test(key)) return [key.toUpperCase()];
  if (/[A-Z]/.test(key)) return ['LEFTSHIFT', key];
  if (PLAIN.includes(key)) return [names[PLAIN.indexOf(key)] as string];
  return SHIFTED.includes(key) ? ['LEFTSHIFT', names[SHIFTED.indexOf(key)] as string] : [];
}

const send = (name: string, down: boolean): void => void act({ type: 'key', key: `KEY_${name}`, down });

/** Makes a text field the simulated keyboard. Nothing stays in it, since it may be a password. */
export function attachKeyboard(field: HTMLInputElement): void {
  /** The kernel's name of each key that is down, by its place on this keyboard. */
  const held = new Map<string, string>();
  const press = (chord: readonly string[]): string | undefined => {
    for (const name of chord) send(name, true);
    // Shift is over before the next key, which can go down before this one is up.
    if (chord.length > 1) send('LEFTSHIFT', false);
    return chord.at(-1);
  };
  const release = (code: string): void => {
    const name = held.get(code);
    if (name) send(name, false);
    held.delete(code);
  };
  field.onkeydown = (event) => {
    const name = press(chordOf(event.key));
    if (!name) return;
    event.preventDefault();
    if (held.get(event.code) !== name) release(event.code);
    held.set(event.code, name);
  };
  field.onkeyup = ({ code }) => release(code);
  field.onblur = () => [...held.keys()].forEach(release);
  // A phone's keyboard gives text, and no keys.
  field.oninput = () => {
    for (const character of field.value) {
      const name = press(character.length === 1 ? chordOf(character) : []);
      if (name) send(name, false);
    }
    field.value = '';
  };
}
