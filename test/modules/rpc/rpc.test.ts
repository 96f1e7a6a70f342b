import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { copyFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { describe, test } from 'node:test';
import { GopiError, Publisher } from 'gopi';
import { discovery } from 'gopi/discovery';
import { input } from 'gopi/input';
import * as rpc from 'gopi/rpc';
import { simulated } from 'gopi/testing';
import { formatEndpoint, isLoopback, parseEndpoint } from '../../../modules/rpc/address.js';
import { planDials } from '../../../modules/rpc/dial.js';
import { drain, take, turn, until } from '../../support/async.js';
import { scratchFile, scratchFolder } from '../../support/files.js';
import { fc } from '../../support/property.js';
import {
  framed,
  kettleProtocol,
  kettleService,
  openClient,
  openKettle,
  openServer,
  pairedFlags,
  rawClient,
  stubOf,
} from '../../support/rpc.js';

const celsiusOf = async (readings) => (await drain(readings)).map(({ celsius }) => celsius);
const aborted = (signal) => signal.aborted || once(signal, 'abort');

async function nextWhere(stream, isWanted) {
  for (;;) {
    const [message] = await take(stream, 1);
    if (isWanted(message)) return message;
  }
}

describe('services and stubs', () => {
  test('every kind of field and of method works from a .proto file', async (t) => {
    const { kettle, connection } = await openKettle(t);
    const setting = {
      tea: 'GREEN',
      serialNumber: '18446744073709551615',
      steps: [-1, 2],
      tune: Buffer.of(7),
      never: true,
    };
    assert.deepEqual(await kettle.echo(setting), { ...setting, lastReadings: {}, stop: 'never' });
    assert.deepEqual(await celsiusOf(kettle.watch({ steps: [20, 60] })), [20, 60]);
    const readings = Array.from({ length: 100 }, (_, celsius) => ({ celsius }));
    assert.equal((await kettle.total(readings)).celsius, 4950);
    assert.deepEqual(await celsiusOf(kettle.double(readings.slice(0, 3))), [0, 2, 4]);
    assert.ok((await connection.services()).includes('acme.kitchen.Kettle'));
  });

  test("a GopiError reaches the client with its code, and a bug's text stays in the log", async (t) => {
    const { kettle, server } = await openKettle(t, {
      echo({ label }) {
        if (label === 'shape') return { steps: 5 };
        throw label ? new GopiError('Busy', label) : new Error('password');
      },
      *watch() {
        yield { celsius: 1 };
        throw new rpc.RpcError('DATA_LOSS', 'Boiled dry');
      },
      total: async (readings) => (await readings.next()).value,
    });
    await assert.rejects(kettle.echo({ label: 'Boiling' }), {
      code: 'Busy',
      status: 'ABORTED',
      message: /Echo at .*Boiling/,
    });
    await assert.rejects(kettle.echo(), ({ status, message }) => status === 'UNKNOWN' && !message.includes('password'));
    await assert.rejects(kettle.echo({ label: 'shape' }), { status: 'UNKNOWN' });
    assert.match(server.log.join(), /Echo failed: password.*steps: array expected/);
    const readings = kettle.watch();
    assert.equal((await take(readings, 1))[0].celsius, 1);
    await assert.rejects(readings.next(), { status: 'DATA_LOSS' });
    assert.equal((await kettle.total([{ celsius: 3 }, { celsius: 4 }])).celsius, 3);
  });

  test('a deadline, an abort and leaving a loop each cancel the handler', async (t) => {
    const signals = [];
    const hold = (_, { signal }) => signals.push(signal) && aborted(signal);
    const { kettle } = await openKettle(t, {
      wait: hold,
      async *watch(request, context) {
        const ended = hold(request, context);
        yield {};
        await ended;
      },
    });
    await assert.rejects(kettle.wait({}, { timeout: 30 }), { code: 'DeadlineExceeded' });
    const [controller, before] = [new AbortController(), signals.length];
    const waiting = kettle.wait({}, { signal: controller.signal });
    const quiet = kettle.watch({}, { signal: controller.signal });
    await until(() => signals.length >= before + 2);
    controller.abort();
    await assert.rejects(waiting, { name: 'AbortError' });
    assert.deepEqual(await drain(quiet), []);
    for await (const reading of kettle.watch()) if (reading) break;
    await until(() => signals.every((signal) => signal.aborted));
    await assert.rejects(kettle.wait({}, { deadline: 1 }), /"deadline" is not an option/);
  });

  test('a quiet source of messages is closed when its call ends, though it was given no signal', async (t) => {
    const [replies, requests] = [new Publisher(), new Publisher()];
    const { kettle } = await openKettle(t, { watch: () => replies.subscribe(), total: () => ({}) });
    const stream = kettle.watch();
    await until(() => replies.subscriberCount === 1);
    await stream.return();
    await until(() => replies.subscriberCount === 0);
    await kettle.total(requests.subscribe());
    await until(() => requests.subscriberCount === 0);
  });

  test('a client that stops reading stops the handler, and a message over 4 MiB is refused', async (t) => {
    let made = 0;
    const { kettle } = await openKettle(t, {
      *watch() {
        while (made++ < 2000) yield { padding: new Uint8Array(50_000) };
      },
    });
    await take(kettle.watch(), 1);
    for (let seen = 0; seen !== made; await kettle.wait().then(() => kettle.wait())) seen = made;
    assert.ok(made < 200, `${made} messages were made`);
    await assert.rejects(kettle.echo({ tune: new Uint8Array(2 ** 22) }), { status: 'RESOURCE_EXHAUSTED' });
  });

  test('mistakes in a definition name the cause', async (t) => {
    const { rpcServer } = await openServer(t, [rpc.greeterService]);
    const add = (name, text) => () => rpcServer.add(rpc.defineProtocol(name, scratchFile(t, text, 'a.proto')), {});
    assert.throws(add('A', 'syntax = "proto3";\nmessage {'), { code: 'BadParameter', message: /a.proto: .*line 2/ });
    assert.throws(add('A', 'import "b.proto";'), { code: 'NotFound', message: /b.proto: no such file/ });
    assert.throws(add('Lamb', 'service Lamp {}'), /Did you mean Lamp/);
    assert.throws(add('A', 'message M {} service A { rpc Go(M) returns (M); }'), /handler go of A/);
    assert.throws(() => rpcServer.add(rpc.greeterProtocol, {}), { code: 'Busy' });
    await assert.rejects(openServer(t, [], [`-rpc.port=${rpcServer.port}`]), { code: 'Busy', message: /-rpc.port/ });
  });
});

describe('stopping and starting', () => {
  async function openBusy(t, args) {
    let finish;
    const bed = await openKettle(t, { wait: () => new Promise((resolve) => (finish = resolve)) }, args);
    const stream = bed.connection.stub(rpc.healthProtocol).watch();
    await take(stream, 1);
    const call = bed.kettle.wait();
    await until(() => finish);
    return { ...bed, stream, call, finish };
  }

  test('a stop cancels streams first, and then waits for calls', async (t) => {
    const { server, stream, call, finish } = await openBusy(t, ['-rpc.drain=1m']);
    const stopping = server.rpcServer.stop();
    await assert.rejects(stream.next(), { status: 'UNAVAILABLE', message: /stopping/ });
    assert.equal(await Promise.race([stopping, turn().then(() => 'draining')]), 'draining');
    finish({});
    assert.deepEqual(await Promise.all([call, stopping]), [{}, undefined]);
  });

  test('a halt waits for nothing, also in the middle of a stop, and a drain has its limit', async (t) => {
    for (const drainTime of ['1h', '10ms']) {
      const { server, call } = await openBusy(t, [`-rpc.drain=${drainTime}`]);
      const stops = [
        server.rpcServer.stop(),
        drainTime === '1h' && turn().then(() => server.rpcServer.stop({ halt: true })),
      ];
      await Promise.all([...stops, assert.rejects(call, { code: 'IoError' })]);
      assert.equal(server.rpcServer.address, null);
    }
  });

  test('a connection reports a restart of the server, and its stubs work again', async (t) => {
    const { server, client, connection, kettle } = await openKettle(t);
    const [events, { port }] = [client.clientpool.subscribe(), server.rpcServer];
    await server.close();
    assert.equal((await take(events, 1))[0].type, 'disconnected');
    await assert.rejects(kettle.wait(), { code: 'IoError', status: 'UNAVAILABLE' });
    const patient = kettle.wait({}, { waitForReady: true });
    await openServer(t, [kettleService()], [`-rpc.port=${port}`]);
    assert.deepEqual([(await take(events, 1))[0].type, connection.connected, await patient], ['connected', true, {}]);
    connection.close();
    await assert.rejects(kettle.wait(), { code: 'OutOfOrder' });
    assert.deepEqual(client.clientpool.connections, []);
  });

  test("health follows the app's, and a service follows its module", async (t) => {
    const { server, connection, kettle } = await openKettle(t);
    const verdicts = connection.stub(rpc.healthProtocol).watch({ service: kettleProtocol.name });
    const next = async () => (await take(verdicts, 1))[0].status;
    assert.equal(await next(), 'SERVING');
    await server.stopModule('test/kettle');
    assert.equal(await next(), 'SERVICE_UNKNOWN');
    await assert.rejects(kettle.wait(), { code: 'NotImplemented' });
    await server.startModule('test/kettle');
    assert.deepEqual([await next(), await kettle.wait()], ['SERVING', {}]);
    server.health.raise('element', 'error', 'Burnt out');
    assert.equal(await next(), 'NOT_SERVING');
  });

  test('malformed packets and messages cost only their sender', async (t) => {
    const { server, kettle } = await openKettle(t);
    const { port } = server.rpcServer;
    const send = rawClient(t, `127.0.0.1:${port}`);
    const post = (method, body) => send(`/acme.kitchen.Kettle/${method}`, body);
    assert.equal(await post('Echo', Buffer.from('00000000020aff', 'hex')), '13');
    assert.equal(await post('Echo', Buffer.from('007fffffff', 'hex')), '8');
    const answered = fc.asyncProperty(
      fc.constantFrom('Echo', 'Double', 'Total'),
      fc.uint8Array(),
      async (method, bytes) => {
        assert.match(await post(method, framed(bytes)), /^(0|13)$/);
      },
    );
    await fc.assert(answered, { numRuns: 40 });
    const socket = connect(port, '127.0.0.1').on('error', () => {});
    await new Promise((resolve) => socket.resume().on('close', resolve).end(Buffer.alloc(100, 0xff)));
    assert.deepEqual(await kettle.wait(), {});
  });
});

describe('safe by default', () => {
  const pair = (t, hosts = ['shed.local', '192.0.2.7', '2001:db8::7']) => {
    const env = { XDG_CONFIG_HOME: scratchFolder(t) };
    return { ...rpc.createPairing({ hosts, folder: `${env.XDG_CONFIG_HOME}/gopi/rpc` }), env };
  };

  test('a server is on loopback, and refuses any other address without both TLS and a token', async (t) => {
    assert.match((await openServer(t, [])).rpcServer.address, /^127\.0\.0\.1:/);
    const [[cert, key, token], env] = [pairedFlags(pair(t)), { HOME: scratchFolder(t) }];
    for (const [args, message] of [
      [[], /no certificate or token.*gopi pair.*-rpc.insecure/],
      [[cert, key], /no token/],
      [[token], /no certificate/],
      [[cert, token], /go together/],
      [[cert, pairedFlags(pair(t))[1], token], /not a certificate and its key/],
      [[cert, key, `-rpc.tokenfile=${scratchFile(t, 'short')}`], /holds no usable token/],
    ]) {
      await assert.rejects(openServer(t, [], ['-rpc.host=0.0.0.0', ...args], { env }), message);
    }
  });

  test('only the right certificate and token connect, and no log or error shows the token', async (t) => {
    const [made, other] = [pair(t), pair(t)];
    const server = await openServer(t, [rpc.greeterService], [...pairedFlags(made), '-debug']);
    const read = (path) => readFileSync(path, 'utf8');
    const pasted = scratchFile(t, `\uFEFFFor the shed:\r\n${read(made.pairing).replaceAll('\n', ' \r\n  ')}`);
    const greet = async (args, env = {}) => (await stubOf(t, server, rpc.greeterProtocol, args, { env })).sayHello();
    const trusting = [`-rpc.pairing=${made.certificate}`];
    assert.equal((await greet([`-rpc.pairing=${pasted}`])).message, 'Hello, World');
    assert.ok(await greet(trusting, { GOPI_RPC_TOKEN: read(made.token) }));
    const said = [server.flagSet.usage()];
    for (const [args, env, expected] of [
      [trusting, { GOPI_RPC_TOKEN: read(other.token) }, /token is wrong/],
      [trusting, {}, /token is wrong or missing/],
      [[`-rpc.pairing=${other.pairing}`], {}, /self.signed certificate.*gopi pair/],
      [[], {}, /give its pairing file/],
    ]) {
      await assert.rejects(greet(args, env), ({ message }) => said.push(message) && expected.test(message));
    }
    for (const { token } of [made, other]) assert.ok(![...said, ...server.log].join().includes(read(token).trim()));
  });

  test('beyond loopback a client picks the pairing for the host, and does without TLS only when told', (t) => {
    const { env, fingerprint } = pair(t);
    const plan = (host, plaintext = false) =>
      planDials({ host, name: host, port: 1 }, { pairing: '', plaintext, env, flagPrefix: 'rpc' })[0];
    for (const host of ['SHED.local', '192.0.2.7', '2001:db8:0::7'])
      assert.equal(plan(host).tls.fingerprint, fingerprint);
    assert.throws(() => plan('attic.local'), { code: 'PermissionDenied', message: /not paired with attic.local/ });
    const trust = { pairing: '', plaintext: false, env: { ...env, GOPI_RPC_TOKEN: 'a'.repeat(16) }, flagPrefix: 'rpc' };
    const route = { host: '192.0.2.9', name: 'example.com', port: 1 };
    assert.equal(planDials(route, trust)[0].tls.name, 'example.com');
    assert.throws(() => planDials({ ...route, discovered: true }, trust), /not paired/);
    assert.deepEqual([plan('shed.local', true).tls, plan('shed.local', true).token], [undefined, undefined]);
    assert.deepEqual(['127.8.0.1', '::1', '127.0.0.1.example', '::', '0.0.0.0'].filter(isLoopback), [
      '127.8.0.1',
      '::1',
    ]);
  });

  test("an insecure server's own calls keep their TLS", async (t) => {
    const { rpcServer, clientpool } = await openServer(t, [rpc.clientpool], ['-rpc.insecure']);
    const record = { host: 'shed.local', port: rpcServer.port, ip4: ['127.0.0.1'] };
    await assert.rejects(clientpool.connect(record), /not paired.*-rpc.plaintext/);
  });

  test('a record that gives a loopback address turns no TLS off', async (t) => {
    const { port } = (await openServer(t, [])).rpcServer;
    const env = { HOME: scratchFolder(t), GOPI_RPC_TOKEN: 'a'.repeat(16) };
    const { clientpool } = await openClient(t, [], { env });
    for (const host of ['shed.local', 'localhost']) {
      await assert.rejects(clientpool.connect({ host, port, ip4: ['127.0.0.1'] }), /not paired/);
    }
  });

  test("a damaged pairing file keeps no other machine's from use, and is named when none fits", (t) => {
    const { env, fingerprint } = pair(t);
    writeFileSync(`${env.XDG_CONFIG_HOME}/gopi/rpc/attic.pairing`, '-----BEGIN CERTIFICATE-----\nMIIB');
    const plan = (host) =>
      planDials({ host, name: host, port: 1 }, { pairing: '', plaintext: false, env, flagPrefix: 'rpc' })[0];
    assert.equal(plan('shed.local').tls.fingerprint, fingerprint);
    assert.throws(() => plan('attic.local'), /attic.pairing holds no whole certificate/);
  });

  test("of several pairing files for a host, the one with the server's certificate is used", async (t) => {
    const [stale, current, stranger] = [1, 2, 3].map(() => pair(t, ['shed.local']));
    const { env } = stale;
    copyFileSync(current.pairing, `${env.XDG_CONFIG_HOME}/gopi/rpc/the-last.pairing`);
    const { clientpool } = await openClient(t, [], { env });
    const connect = async (made) => {
      const { port } = (await openServer(t, [], pairedFlags(made))).rpcServer;
      return clientpool.connect({ host: 'shed.local', port, ip4: ['127.0.0.1'] });
    };
    for (const made of [current, stale]) assert.ok((await connect(made)).secure);
    await assert.rejects(connect(stranger), { code: 'IoError', message: /certificate.*gopi pair/ });
    assert.equal(clientpool.connections.length, 2);
  });

  test('a pairing is private, valid at any date, and replaced only on request', (t) => {
    const made = pair(t);
    const certificate = new X509Certificate(readFileSync(made.certificate));
    assert.ok(certificate.verify(certificate.publicKey) && !certificate.ca);
    assert.match(`${certificate.validFrom} ${certificate.validTo}`, /1970 .* 9999 /);
    for (const path of [made.key, made.token, made.pairing]) assert.equal(statSync(path).mode & 0o777, 0o600);
    const again = { folder: `${made.env.XDG_CONFIG_HOME}/gopi/rpc`, hosts: ['shed.local'] };
    assert.throws(() => rpc.createPairing(again), { code: 'NotModified' });
    assert.notEqual(rpc.createPairing({ ...again, replace: true }).fingerprint, made.fingerprint);
    assert.throws(() => rpc.createPairing({ ...again, hosts: ['../shed'] }), { code: 'BadParameter' });
  });

  test('any address is read back as it was written', () => {
    const hosts = fc.oneof(fc.ipV4(), fc.ipV6(), fc.constantFrom('pi', 'shed-2.local'));
    const endpoints = fc.record({ host: hosts, port: fc.integer({ min: 1, max: 65535 }) });
    fc.assert(
      fc.property(endpoints, (endpoint) => assert.deepEqual(parseEndpoint(formatEndpoint(endpoint)), { ...endpoint })),
    );
  });
});

describe("the original's services", () => {
  test('Version has both uptimes, and the params in lower case', async (t) => {
    const server = await openServer(t, [rpc.versionService], [], { params: { GITTAG: 'v2', GITHASH: undefined } });
    const { param, hostUptime, serviceUptime } = await (await stubOf(t, server, rpc.versionProtocol)).version();
    assert.deepEqual([param.execname, param.gittag, 'githash' in param], ['test', 'v2', false]);
    assert.ok(Number(hostUptime.seconds) > Number(serviceUptime.seconds));
  });

  test('Input lists devices and streams their events', async (t) => {
    const server = await openServer(t, [input, rpc.inputService], ['-sim']);
    const keyboard = simulated(server.input).plug({ type: 'keyboard', name: 'Keys', bus: 'usb' });
    const stub = await stubOf(t, server, rpc.inputProtocol);
    const events = stub.listenForInputEvents();
    const { name, deviceType, deviceBus } = (await stub.devices()).device.at(-1);
    assert.deepEqual([name, deviceType, deviceBus], ['Keys', 'INPUT_TYPE_KEYBOARD', 'INPUT_BUS_USB']);
    assert.equal((await take(events, 1))[0].eventType, 'INPUT_EVENT_NONE');
    keyboard.press('KEY_LEFTMETA');
    const { eventType, keyCode, keyState } = await nextWhere(events, (event) => event.device > 0);
    assert.deepEqual([eventType, keyCode, keyState], ['INPUT_EVENT_KEYPRESS', 125, 0x100]);
  });

  test('Discovery registers, lists and streams, and the pool connects by record and by name', async (t) => {
    const modules = [discovery, rpc.discoveryService, rpc.greeterService, rpc.clientpool];
    const server = await openServer(t, modules, ['-sim', '-rpc.plaintext']);
    const stub = await stubOf(t, server, rpc.discoveryProtocol);
    const events = stub.streamEvents({ service: '_gopi._tcp' });
    const record = { name: 'Shed lamp', service: '_gopi._tcp', host: 'shed.local', port: server.rpcServer.port };
    await stub.register({ ...record, ip4: ['127.0.0.1'], txt: ['a=1'] });
    const { type, service } = await nextWhere(events, (event) => event.service);
    assert.deepEqual([type, service.name, service.txt], ['EVENT_ADD', 'Shed lamp', ['a=1']]);
    assert.deepEqual((await stub.enumerate({ type: 'DISCOVERY_DB' })).service, ['_gopi._tcp']);
    assert.deepEqual((await stub.lookup({ type: 'DISCOVERY_DB', service: '_gopi._tcp' })).service, [service]);
    for (const target of ['Shed lamp', { ...record, ip4: ['127.0.0.2', '127.0.0.1'] }]) {
      assert.equal((await server.clientpool.connect(target)).address, server.rpcServer.address);
    }
    await assert.rejects((await openClient(t)).clientpool.connect('Shed lamp'), /list discovery/);
  });
});
