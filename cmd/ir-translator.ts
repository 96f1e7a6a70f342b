#!/usr/bin/env node
// Lets one remote work another appliance: each press of -from sends -to.
// Try: ir-translator -sim -lirc.script='1s nec:0x408 1s stop'
import { commandLineTool, flag } from 'gopi';
import { inspector } from 'gopi/inspector';
import { lirc, parseCode } from 'gopi/lirc';
import { recorder } from 'gopi/recorder';

await commandLineTool({
  name: 'ir-translator',
  modules: [lirc, inspector, recorder],
  flags: {
    from: flag.string('nec:0x408', 'The code to wait for'),
    to: flag.string('sony12:0x10015', 'The code to send'),
  },
  async main(app, { signal }) {
    const [from, to] = [parseCode(app.flags.from), parseCode(app.flags.to)];
    for await (const { code, repeat } of app.lirc.frames.subscribe({ signal })) {
      if (repeat || code?.protocol !== from.protocol || code.scancode !== from.scancode) continue;
      // Two signals in the air at once garble each other, so let a short press end first.
      await app.clock.sleep('200ms', { signal });
      await app.lirc.send(to, { signal });
      console.log('Sent %s', app.flags.to);
    }
  },
});
