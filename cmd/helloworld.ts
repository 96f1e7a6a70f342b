#!/usr/bin/env node
// The smallest app: two flags and a main task.
import { commandLineTool, flag } from 'gopi';
import { buildParams } from './common/build-params.js';

await commandLineTool({
  name: 'helloworld',
  params: buildParams,
  flags: {
    name: flag.string('', 'Your name'),
    wait: flag.bool(false, 'Wait for CTRL+C before exiting'),
  },
  async main(app) {
    const name = app.flagSet.has('name') ? app.flags.name : 'World (use -name flag to specify your name)';
    console.log('Hello, %s', name);
    if (!app.flags.wait) return;
    console.log('Press CTRL+C to exit');
    await app.waitForSignal();
  },
});
