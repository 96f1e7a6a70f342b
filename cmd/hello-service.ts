#!/usr/bin/env node
// Serves Greeter and Version on this machine. After "gopi pair", -rpc.host=:: serves and announces them to others.
import { commandLineTool } from 'gopi';
import { discovery } from 'gopi/discovery';
import { inspector } from 'gopi/inspector';
import { recorder } from 'gopi/recorder';
import { greeterService, rpcServer, versionService } from 'gopi/rpc';
import { buildParams } from './common/build-params.js';

await commandLineTool({
  name: 'hello-service',
  params: { ...buildParams, SERVICE_SUBTYPE: 'helloworld' },
  modules: [rpcServer, greeterService, versionService, discovery, inspector, recorder],
  async main(app) {
    console.log('Serving on %s', app.rpcServer.address);
    await app.waitForSignal();
  },
});
