#!/usr/bin/env node
// Asks hello-service for a greeting.
import { commandLineTool, flag, printable } from 'gopi';
import { discovery } from 'gopi/discovery';
import { inspector } from 'gopi/inspector';
import { recorder } from 'gopi/recorder';
import { clientpool, greeterProtocol } from 'gopi/rpc';

await commandLineTool({
  name: 'hello-client',
  modules: [clientpool, discovery, inspector, recorder],
  flags: {
    addr: flag.string('localhost', 'Host, host:port or announced name of the service'),
    name: flag.string('', 'Whom to greet'),
  },
  async main({ clientpool, flags }, { signal }) {
    const connection = await clientpool.connect(flags.addr, { signal });
    const { message } = await connection.stub(greeterProtocol).sayHello({ name: flags.name }, { signal });
    console.log('Service says: "%s"', printable(message));
  },
});
