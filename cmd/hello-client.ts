#!/usr/bin/env node
// Asks hello-service for a greeting.
import { commandLineTool, flag, printable } from 'gopi';
import { clientpool, greeterProtocol } from 'gopi/rpc';

await commandLineTool({
  name: 'hello-client',
  modules: [clientpool],
  flags: {
    addr: flag.string('localhost', 'Host, or host:port, of the service'),
    name: flag.string('', 'Whom to greet'),
  },
  async main({ clientpool, flags }, { signal }) {
    const connection = await clientpool.connect(flags.addr, { signal });
    const { message } = await connection.stub(greeterProtocol).sayHello({ name: flags.name }, { signal });
    console.log('Service says: "%s"', printable(message));
  },
});
