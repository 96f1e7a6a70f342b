import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { test } from 'node:test';
import { buildSync } from 'esbuild';
import { discovery } from 'gopi/discovery';
import { input } from 'gopi/input';
import * as rpc from 'gopi/rpc';
import { simulated } from 'gopi/testing';
import { until } from '../support/async.js';
import { scratchFolder } from '../support/files.js';
import { cable, machine } from '../support/namespaces.js';
import { program, startCommand, startNode } from '../support/programs.js';
import { KETTLE_FILE, kettleService, openServer, pairedFlags } from '../support/rpc.js';

const LAMP = `
  import { commandLineTool } from 'gopi';
  import { gpio } from 'gopi/gpio';
  await commandLineTool({
    modules: [gpio],
    async main(app) {
      const lamp = app.gpio.output(27, { initial: 1, onClose: 'low' });
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Number(app.args[0] ?? 0));
      console.log('lit', lamp.read());
      await app.waitForSignal();
    },
  });`;

// Inside the checkout, where gopi and its peers can be found.
function project(t) {
  const folder = resolve(`build/rpc-${process.pid}`);
  mkdirSync(folder, { recursive: true });
  t.after(() => rmSync(folder, { recursive: true }));
  return folder;
}

async function serving(server) {
  await server.printed(/Serving on \S+/);
  return /Serving on ([^\s,]+)/.exec(server.output.stdout)[1];
}

const lampLevels = ({ output }) => [...output.stderr.matchAll(/GPIO27 .*(high|low)/g)].map(([, level]) => level).join();

test("python3-grpcio calls every service, over TLS, with types from reflection and with the original's bytes", async (t) => {
  execFileSync('scripts/need-packages', ['python3-grpcio', 'python3-protobuf']);
  const made = rpc.createPairing({ hosts: ['127.0.0.1'], folder: scratchFolder(t) });
  const services = [rpc.greeterService, rpc.versionService, rpc.inputService, rpc.discoveryService, kettleService()];
  const app = await openServer(t, [input, discovery, ...services], ['-sim', ...pairedFlags(made)]);
  const keyboard = simulated(app.input).plug({ type: 'keyboard', name: 'Keys', bus: 'usb' });
  app.workers.job('type', () => keyboard.press('KEY_A'), { every: 50 });
  const args = ['test/slow/grpc-peer.py', app.rpcServer.address, made.certificate, made.token];
  const { stdout, stderr } = await startCommand(t, ['/usr/bin/python3', ...args]).finished;
  assert.ok(stdout, stderr);
  const { services: names, version, devices, key, ...rest } = JSON.parse(stdout);
  assert.equal(names.filter((name) => !name.startsWith('grpc.')).length, 5);
  assert.deepEqual([version.param.execname, /^[\d.]+s$/.test(version.host_uptime)], ['test', true]);
  assert.deepEqual([devices.device.at(-1).device_bus, key.key_code], ['INPUT_BUS_USB', 30]);
  assert.deepEqual(rest, {
    health: { status: 'SERVING' },
    echo: { label: '', last_readings: { a: { celsius: 1.5 } }, never: true },
    doubled: [{ celsius: 2 }, { celsius: 4 }],
    register: '',
    enumerate: Buffer.from('\x12\x07_x._tcp').toString('hex'),
    hello: Buffer.from('\x0a\x09Hello, Pi').toString('hex'),
    pings: ['', '', '', ''],
    malformed: 'INTERNAL',
    stranger: 'UNAUTHENTICATED',
  });
  assert.deepEqual(
    app.discovery.instances().map(({ name, port, text }) => [name, port, text]),
    [['A', 80, ['k']]],
  );
});

// With -sim, their discovery stays off the network.
test('hello-client greets hello-service, which stops cleanly on a signal', async (t) => {
  const server = startNode(t, [program('hello-service'), '-sim', '-rpc.port=0']);
  const client = await startNode(t, [program('hello-client'), '-sim', `-addr=${await serving(server)}`, '-name=Pi'])
    .finished;
  server.child.kill('SIGINT');
  assert.deepEqual(
    [client.stdout, client.status, (await server.finished).status],
    ['Service says: "Hello, Pi"\n', 0, 0],
  );
});

test('the types made from a .proto file accept right code and refuse wrong code', (t) => {
  const folder = project(t);
  writeFileSync(`${folder}/kettle.ts`, rpc.protoToTypeScript(KETTLE_FILE));
  const use = `
    import { defineService, type Connection } from 'gopi/rpc';
    import { kettleProtocol as protocol } from './kettle.js';
    export async function use(connection: Connection): Promise<[number | undefined, 'BLACK' | 'GREEN']> {
      const kettle = connection.stub(protocol);
      for await (const { celsius } of kettle.double([{ celsius: 1 }])) celsius.toFixed();
      // @ts-expect-error
      await kettle.echo({ tea: 'RED' });
      const { lastReadings, tea } = await kettle.echo({ steps: [1] });
      return [lastReadings.a?.celsius, tea];
    }
    defineService({ name: 'a', protocol, open: () => ({
      echo: ({ tea }) => ({ tea }), watch: () => [], total: async () => ({}), double: (all) => all, wait: () => ({}),
    }) });
    // @ts-expect-error
    defineService({ name: 'b', protocol, open: () => ({ wait: () => ({}) }) });`;
  writeFileSync(`${folder}/use.ts`, use);
  const compilerOptions = { strict: true, noEmit: true, module: 'nodenext', types: [], lib: ['esnext', 'dom'] };
  writeFileSync(`${folder}/tsconfig.json`, JSON.stringify({ compilerOptions, files: ['use.ts'] }));
  execFileSync('npx', ['tsc', '-p', folder], { stdio: 'inherit' });
});

test('a bundled app keeps its pins through a stall, loses them when killed, and fails when the server goes', async (t) => {
  const outfile = `${project(t)}/lamp.mjs`;
  const settings = { bundle: true, minify: true, keepNames: true, format: 'esm', platform: 'node', tsconfigRaw: {} };
  buildSync({ ...settings, stdin: { contents: LAMP, resolveDir: '.' }, outfile });
  // With a script, the simulator logs its wires.
  const flags = ['-sim', '-verbose', '-gpio.script=17=1', '-share.gpio=27', '-share.timeout=2s'];
  const serve = (port) => startNode(t, [program('gopi'), 'serve', ...flags, `-rpc.port=${port}`]);
  let server = serve(0);
  const address = await serving(server);
  const light = async (...args) => {
    const app = startNode(t, [outfile, `-remote=${address}`, ...args]);
    await app.printed(/lit 1/);
    return app;
  };
  (await light('2500')).child.kill('SIGKILL');
  await until(() => lampLevels(server) === 'high,low');

  const orphan = await light();
  server.child.kill('SIGTERM');
  assert.deepEqual([(await server.finished).status, lampLevels(server)], [0, 'high,low,high,low']);
  assert.equal((await orphan.finished).status, 255);
  assert.match(orphan.output.stderr, /The link to \S+ is lost/);

  await serving((server = serve(address.split(':')[1])));
  const again = await light();
  again.child.kill('SIGINT');
  assert.deepEqual([(await again.finished).status, again.output.stderr], [0, '']);
});

test('two paired machines: the doorbell runs by discovered name, and a cut link is noticed by all', async (t) => {
  execFileSync('scripts/need-packages', ['iproute2']);
  const [pi, laptop] = await Promise.all([machine(t, 'pi'), machine(t, 'laptop')]);
  cable(pi, laptop);
  const homes = { [pi.pid]: scratchFolder(t), [laptop.pid]: scratchFolder(t) };
  const on = ({ pid, start }, ...args) => start('env', `HOME=${homes[pid]}`, process.execPath, ...args);

  const { pairing } = JSON.parse((await on(pi, program('gopi'), 'pair', '-json').finished).stdout);
  const stranger = await on(laptop, program('doorbell'), '-remote=192.0.2.1').finished;
  assert.match(stranger.stderr, /not paired with 192.0.2.1/);
  execFileSync('install', ['-D', pairing, `${homes[laptop.pid]}/.config/gopi/rpc/pi.pairing`]);

  const presses = `-gpio.script=${'400ms 17=1 100ms 17=0 '.repeat(100)}`;
  const flags = ['-sim', '-verbose', presses, '-share.gpio=17,27', '-rpc.host=::', '-rpc.name=Front door'];
  const server = on(pi, program('gopi'), 'serve', ...flags);
  await server.printed(/announced as "Front door"/);
  const watch = `
    import { AppInstance } from 'gopi';
    import { clientpool } from 'gopi/rpc';
    const app = await AppInstance.open({ modules: [clientpool], args: ['-rpc.keepalive=2s', '-rpc.timeout=30s'] });
    app.clientpool.listen(({ type }) => console.log(type));
    await app.clientpool.connect('192.0.2.1');
    await app.waitForSignal();`;
  const [doorbell, pool] = [
    on(laptop, program('doorbell'), '-remote=Front door'),
    on(laptop, '--input-type=module', '-e', watch),
  ];
  await pool.printed(/connected/);
  await until(() => /high,low,high/.test(lampLevels(server)) || assert.equal(doorbell.output.stderr, ''));

  laptop.sh('ip link set eth0 down');
  await server.printed(/is dropped: It was silent/);
  await until(() => lampLevels(server).endsWith('low'));
  assert.equal((await doorbell.finished).status, 255);
  assert.match(doorbell.output.stderr, /The link to 192.0.2.1:4674 is lost/);
  await pool.printed(/disconnected/);
  laptop.sh('ip link set eth0 up');
  await pool.printed(/disconnected\nconnected/);
});
