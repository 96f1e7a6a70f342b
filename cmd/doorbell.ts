#!/usr/bin/env node
// A lamp on GPIO27 follows a button between GPIO17 and ground. With -verbose, key presses are logged too.
import { commandLineTool, flag } from 'gopi';
import { gpio } from 'gopi/gpio';
import { input } from 'gopi/input';
import { inspector } from 'gopi/inspector';
import { recorder } from 'gopi/recorder';

await commandLineTool({
  name: 'doorbell',
  modules: [gpio, input, inspector, recorder],
  flags: { button: flag.uint(17, 'Pin of the button') },
  background: {
    async keys(app, { started, signal }) {
      const events = app.input.subscribe({ signal });
      started();
      for await (const event of events) app.logger.info('%s %s', event.type, event.key);
    },
  },
  async main(app, { signal }) {
    const lamp = app.gpio.output(27, { initial: 0, onClose: 'low' });
    const button = app.gpio.input(app.flags.button, { pull: 'up', activeLow: true, edge: 'both', debounce: '10ms' });
    for await (const edge of button.subscribe({ signal })) lamp.write(edge.level);
  },
});
