#!/usr/bin/env node
// A barcode or an RFID card picks the record, and a remote sets the volume.
// Try: jukebox -keymap.path=tv.ir
import { commandLineTool, printable } from 'gopi';
import { input } from 'gopi/input';
import { inspector } from 'gopi/inspector';
import { keymap } from 'gopi/keymap';
import { recorder } from 'gopi/recorder';

await commandLineTool({
  name: 'jukebox',
  modules: [input, keymap, inspector, recorder],
  async main(app, { signal }) {
    let volume = 5;
    // The volume keys of a keyboard work too, since a remote's buttons are ordinary input events.
    app.input.listen(({ type, key }) => {
      const step = key === 'KEY_VOLUMEUP' ? 1 : key === 'KEY_VOLUMEDOWN' ? -1 : 0;
      if (step === 0 || type === 'keyrelease') return;
      volume = Math.min(Math.max(volume + step, 0), 10);
      console.log('Volume %d', volume);
    });
    for await (const { text } of app.keymap.lines({ signal })) console.log('Playing %s', printable(text));
  },
});
