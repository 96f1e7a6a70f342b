#!/usr/bin/env node
// Start and stop signalling. Every task fails on purpose, to show how their errors are gathered.
import { commandLineTool, GopiError } from 'gopi';
import { inspector } from 'gopi/inspector';
import { recorder } from 'gopi/recorder';
import { buildParams } from './common/build-params.js';

await commandLineTool({
  name: 'tasks',
  params: buildParams,
  modules: [inspector, recorder],
  background: {
    async quick(app, { started }) {
      app.logger.info('The quick task has started');
      started();
      await app.waitForSignal();
      throw new Error('The quick task failed as it stopped');
    },
    async slow(app, { started, signal }) {
      await app.clock.sleep('1s', { signal });
      app.logger.info('The slow task has started');
      started();
      await app.waitForSignal();
      throw new Error('The slow task failed as it stopped');
    },
  },
  async main(app) {
    app.logger.info('Both have started, so main runs');
    await app.waitForSignal('2s');
    throw new GopiError('Help', 'Help requested');
  },
});
