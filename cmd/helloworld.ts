#!/usr/bin/env node
// The smallest app: two flags and a main task.
import { writeSync } from 'node:fs';
import { commandLineTool, flag } from 'gopi';
import { buildParams } from './common/build-params.js';

// Loading the streams behind console.log would take about as long as starting gopi does.
const print = (line: string): number => writeSync(1, `${line}\n`);

void commandLineTool({
  name: 'helloworld',
  params: buildParams,
  flags: {
    name: flag.string('', 'Your name'),
    wait: flag.bool(false, 'Wait for CTRL+C before exiting'),
  },
  async main(app) {
    const name = app.flagSet.has('name') ? app.flags.name : 'World (use -name flag to specify your name)';
    print(`Hello, ${name}`);
    if (!app.flags.wait) return;
    print('Press CTRL+C to exit');
    await app.waitForSignal();
  },
});
