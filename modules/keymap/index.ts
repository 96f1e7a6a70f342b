import { delimiter } from 'node:path';
import { defineModule, flag } from '../../src/index.js';
import { parseDelay } from '../../src/internal.js';
import { input } from '../input/index.js';
import { lirc } from '../lirc/index.js';
import { Keymap } from './keymap.js';

export { readRemotes } from './files.js';
export { keyText } from './layout.js';
export { RemoteFile } from './remote-file.js';
export type * from './types.js';
export type { Keymap };

/** Remote controls as input devices, sending by name, and text from keyboards. */
export const keymap = defineModule({
  name: 'sys/keymap',
  type: 'keymap',
  requires: [input, lirc],
  flags: {
    'keymap.path': flag.string('', 'Files of remotes to load, or folders of them, with colons between'),
    'keymap.ext': flag.string('.keymap,.ir,.conf,.toml', 'Extensions of the files to load from a folder'),
    'keymap.delay': flag.duration('150ms', 'How long a button must be held before it repeats'),
  },
  open({ flags, input, lirc, clock, logger }) {
    const words = flags['keymap.ext'].toLowerCase().match(/[^\s,]+/g) ?? [];
    const extensions = words.map((word) => (word.startsWith('.') ? word : `.${word}`));
    const repeatDelayMs = parseDelay(flags['keymap.delay'], '-keymap.delay');
    const driver = new Keymap({ input, lirc, clock, logger, extensions, repeatDelayMs });
    try {
      for (const path of flags['keymap.path'].split(delimiter)) if (path !== '') driver.load(path);
    } catch (error) {
      driver.close();
      throw error;
    }
    return driver;
  },
});
