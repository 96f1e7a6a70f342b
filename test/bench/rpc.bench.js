// A call against bare grpc-js, edges to many subscribers, and a remote pin. All of it is on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as grpc from '@grpc/grpc-js';
import { fromJSON } from '@grpc/proto-loader';
import { AppInstance } from 'gopi';
import { gpio } from 'gopi/gpio';
import { clientpool, defineProtocol, defineService, greeterProtocol, greeterService, rpcServer } from 'gopi/rpc';
import { simulated } from 'gopi/testing';
import { compare, nanosecondsEach, target } from './measure.js';
import { checkCount, inTurns } from './turns.js';

const [SUBSCRIBERS, EDGES, BURST] = [100, 10_000, 1000];

const edgesProtocol = defineProtocol('Edges', {
  'edges.proto': `syntax = "proto3";
    service Edges { rpc Watch(Edge) returns (stream Edge); }
    message Edge { uint32 level = 1; uint32 sequence = 2; double timestamp = 3; }`,
});
let subscribed = 0;
const edgesService = defineService({
  name: 'bench/edges',
  protocol: edgesProtocol,
  requires: [gpio],
  open({ gpio }) {
    const pin = gpio.input(17, { edge: 'both' });
    return { watch: (_request, { signal }) => (subscribed++, pin.subscribe({ signal })) };
  },
});
const modules = [gpio, rpcServer, greeterService, edgesService, clientpool];
const app = await AppInstance.open({ modules, args: ['-sim', '-rpc.port=0'], env: {}, configFile: false });

const text = (name) => ({ fields: { [name]: { type: 'string', id: 1 } } });
const methods = { SayHello: { requestType: 'Request', responseType: 'Reply' } };
const { Greeter } = grpc.loadPackageDefinition(
  fromJSON({ nested: { Greeter: { methods }, Request: text('name'), Reply: text('message') } }),
);
const bareServer = new grpc.Server();
bareServer.addService(Greeter.service, {
  SayHello: ({ request }, done) => done(null, { message: `Hello, ${request.name}` }),
});
const port = await new Promise((resolve) =>
  bareServer.bindAsync('127.0.0.1:0', grpc.ServerCredentials.createInsecure(), (_error, bound) => resolve(bound)),
);
const bare = new Greeter(`127.0.0.1:${port}`, grpc.credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
const greeter = (await app.clientpool.connect(app.rpcServer.address)).stub(greeterProtocol);

const repeating = (call) => async (count) => {
  for (let done = 0; done < count; done++) checkCount((await call({ name: 'Pi' })).message, 'Hello, Pi');
};
const costs = await inTurns(
  500,
  {
    'bare grpc-js, with no deadline': repeating(
      (request) => new Promise((resolve) => bare.SayHello(request, (_error, reply) => resolve(reply))),
    ),
    gopi: repeating(greeter.sayHello),
  },
  { rounds: 21, warmUps: 8 },
);
compare('A call, with the CPU time of both ends', 'ns', costs);
const [baseline, ours] = Object.values(costs);
target('at most 1.15 times bare grpc-js', ours <= 1.15 * baseline);
bare.close();
bareServer.forceShutdown();

const connections = await Promise.all(
  Array.from({ length: SUBSCRIBERS }, () => app.clientpool.connect(app.rpcServer.address)),
);
const streams = connections.map((connection) => connection.stub(edgesProtocol).watch());
while (subscribed < SUBSCRIBERS) await app.clock.sleep(10);
let inOrder = 0;
const before = process.cpuUsage();
for (let sent = 0; sent < EDGES; sent += BURST) {
  for (let count = 1; count <= BURST; count++) simulated(app.gpio).drive(17, count % 2);
  const read = async (stream) => {
    for (let count = 1; count <= BURST; count++) if ((await stream.next()).value.sequence === sent + count) inOrder++;
  };
  await Promise.all(streams.map(read));
}
const { user, system } = process.cpuUsage(before);
compare(`${SUBSCRIBERS} subscribers on a connection each, and edges in bursts of ${BURST}`, 'ns', {
  'an edge to one subscriber': ((user + system) * 1000) / (SUBSCRIBERS * EDGES),
});
target('100 subscribers each receive all of 10,000 edges, in order', inOrder === SUBSCRIBERS * EDGES);
await app.close();

const serve = spawn(process.execPath, 'dist/bin/gopi.js serve -sim -json -share.gpio=27 -rpc.port=0'.split(' '));
process.on('exit', () => serve.kill());
const { address } = JSON.parse(await once(serve.stdout, 'data'));
const remote = await AppInstance.open({ modules: [gpio], args: [`-remote=${address}`], env: {}, configFile: false });
const lamp = remote.gpio.output(27);
compare('A write through -remote, to another process', 'ns', {
  'round trip': await nanosecondsEach(500, (count) => {
    for (let done = 0; done < count; done++) lamp.toggle();
  }),
});
await remote.close();
serve.kill();
