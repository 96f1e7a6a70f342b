// Picks a key for the name that somebody gave a button.
import { keyName, type KeyName } from '../input/index.js';

const LAST_KEY = 0x2ff;

/** A key, then what people call it, as {@link squeeze} spells that. */
const SYNONYMS = `
POWER PWR ONOFF POWERONOFF POWERTOGGLE STANDBY; VOLUMEUP VOLUP; VOLUMEDOWN VOLDOWN; MUTE MUTING;
CHANNELUP CHUP CHNEXT CHANUP CHANNELNEXT PROGUP; CHANNELDOWN CHDOWN CHPREV CHANDOWN CHANNELPREV PROGDOWN;
UP ARROWUP CURSORUP; DOWN ARROWDOWN CURSORDOWN; LEFT ARROWLEFT CURSORLEFT; RIGHT ARROWRIGHT CURSORRIGHT;
PLAYPAUSE PAUSEPLAY; MEDIA_TOP_MENU TOPMENU; BACK RETURN; EPG GUIDE; HOMEPAGE HOME; SETUP SETTINGS; OPTION OPTIONS; INFO DISPLAY;
SUBTITLE SUBTITLES CC;
PREVIOUS PREV SKIPBACK; NEXT SKIP SKIPFORWARD; REWIND REW RW FASTBA; FASTFORWARD FF FFWD FWD FASTFO; RECORD REC;
EJECTCD EJECT; EJECTCLOSECD OPENCLOSE; VIDEO_NEXT SOURCE INPUT; TEXT TELETEXT TTX; FAVORITES FAV FAVOURITES;
MEDIA_REPEAT REPEAT; SHUFFLE RANDOM; 3D_MODE 3D; NUMERIC_STAR *; NUMERIC_POUND #;
BRIGHTNESSUP BRIGHTUP BRIGHTER; BRIGHTNESSDOWN BRIGHTDOWN DIMMER`;

let keysByWord: Map<string, KeyName> | undefined;

// "Vol_dn", "vol down" and "VOL-" all become VOLDOWN.
function squeeze(name: string): string {
  return name
    .toUpperCase()
    .replace(/(?<=.)(\+|PLUS)$/, 'UP')
    .replace(/(?<=.)(-|MINUS)$|(DN|DWN)$/, 'DOWN')
    .replace(/[\s_./-]/g, '');
}

function buildTable(): Map<string, KeyName> {
  const table = new Map<string, KeyName>();
  for (let code = 1; code <= LAST_KEY; code++) {
    const key = keyName(code);
    if (key.startsWith('KEY_') && !key.startsWith('KEY_0x')) table.set(squeeze(key.slice(4)), key);
  }
  for (const row of SYNONYMS.split(';')) {
    const [key = '', ...words] = row.trim().split(/\s+/);
    for (const word of words) table.set(word, keyName(`KEY_${key}`));
  }
  return table;
}

/** Returns the key that a name is or suggests, or else KEY_UNKNOWN. */
export function keyFor(name: string): KeyName {
  if (/^(KEY|BTN)_(?!RESERVED$|0x)\w{1,40}$/i.test(name)) {
    try {
      return keyName(name);
    } catch {
      // lircd's files are full of names such as KEY_SOURCE, which the kernel lacks.
    }
  }
  keysByWord ??= buildTable();
  return keysByWord.get(squeeze(name.replace(/^KEY_/i, ''))) ?? 'KEY_UNKNOWN';
}
