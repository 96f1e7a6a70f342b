import assert from 'node:assert/strict';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { discovery } from 'gopi/discovery';
import { gpio } from 'gopi/gpio';
import { simulated } from 'gopi/testing';
import { openApp } from '../../support/apps.js';
import { drain } from '../../support/async.js';
import { changes, follow, recordsOf, simulatedLan } from '../../support/discovery.js';
import { scratchFolder } from '../../support/files.js';
import { gopi } from '../../support/programs.js';

const lamp = { name: 'Lamp', service: '_http._tcp', port: 80 };
const names = (records) => records.map(({ name }) => name);

describe('registering', () => {
  test('an app that starts later finds the service as plain data, over both families', async (t) => {
    const { join, after } = simulatedLan(t);
    const pi = await join({ host: 'pi', interfaces: [{ ip4: ['192.0.2.7'], ip6: ['fe80:0::7', '2001:db8::7'] }] });
    const description = { name: 'Café no. 1', service: 'http', subtype: '_lamp', port: 80, text: ['a=b=c', 'on'] };
    const registration = await after('10s', pi.discovery.register(description));
    const record = {
      ...{ name: 'Café no. 1', service: '_http._tcp', subtype: 'lamp', host: 'pi.local', port: 80 },
      ...{ text: ['a=b=c', 'on'], ip4: ['192.0.2.7'], ip6: ['2001:db8::7', 'fe80::7%eth0'], ttl: 120_000 },
    };
    assert.deepEqual(registration.record, record);
    assert.deepEqual(pi.discovery.instances(), [record]);
    assert.ok(
      pi.sent.every(
        ({ bytes }) => Buffer.from(bytes).includes('\x0bCafé no. 1') || !Buffer.from(bytes).includes('Café'),
      ),
    );
    for (const args of [['-sd.ip4=false'], ['-sd.ip6=false']]) {
      const laptop = await join({ args, interfaces: [{}] });
      assert.deepEqual(await after('2s', laptop.discovery.lookup('_HTTP._tcp.local.')), [record]);
      assert.equal(new Set(laptop.sent.map(({ family }) => family)).size, 1);
    }
  });

  test('with no network it starts, and announces when an interface comes', async (t) => {
    const { join, after, clock } = simulatedLan(t);
    const [pi, laptop] = [await join({ interfaces: [] }), await join()];
    assert.equal((await after(0, pi.discovery.register(lamp))).name, 'Lamp');
    assert.deepEqual(names(await after('2s', pi.discovery.lookup('http'))), ['Lamp']);
    await clock.advance('1h');
    assert.deepEqual([pi.sent, laptop.events], [[], []]);
    pi.sim.plug({ ip4: ['192.0.2.50'] });
    await clock.advance('2s');
    assert.deepEqual(laptop.discovery.instances('http')[0].ip4, ['192.0.2.50']);
    pi.sim.plug({ ip4: ['192.0.2.51'] });
    await clock.advance('5s');
    assert.deepEqual(laptop.discovery.instances('http')[0].ip4, ['192.0.2.51']);
  });

  test('after a clash the caller gets the final name, and the first keeps its own', async (t) => {
    const { join, after } = simulatedLan(t);
    const [first, second] = [await join(), await join()];
    const kept = await after('5s', first.discovery.register(lamp));
    const renamed = await after('5s', second.discovery.register({ ...lamp, name: 'LAMP' }));
    const third = await after('5s', second.discovery.register(lamp));
    assert.deepEqual(names([kept, renamed, third]), ['Lamp', 'LAMP (2)', 'Lamp (3)']);
    assert.deepEqual(names(first.discovery.instances()), ['Lamp', 'LAMP (2)', 'Lamp (3)']);
    assert.match(second.log.join(), /"LAMP._http._tcp.local" is in use on eth0/);
    const long = { ...lamp, name: 'é'.repeat(31) };
    await after('5s', first.discovery.register(long));
    assert.equal((await after('5s', second.discovery.register(long))).name, `${'é'.repeat(29)} (2)`);
  });

  test('machines of one name that start together end with different host and instance names', async (t) => {
    const { join, after } = simulatedLan(t);
    const apps = [];
    for (let count = 0; count < 4; count++) apps.push(await join({ host: 'pi' }));
    const all = Promise.all(apps.map((app, port) => app.discovery.register({ service: 'gopi', port })));
    const records = (await after('30s', all)).map(({ record }) => record);
    assert.deepEqual(names(records).sort(), ['pi', 'pi (2)', 'pi (3)', 'pi (4)']);
    assert.deepEqual(records.map(({ host }) => host).sort(), ['pi-2.local', 'pi-3.local', 'pi-4.local', 'pi.local']);
    assert.deepEqual(new Set(apps[0].discovery.instances()), new Set(records));
  });

  test('clones that start together are each told a name that lasts', async (t) => {
    const { join, after } = simulatedLan(t);
    const apps = [];
    for (let count = 0; count < 3; count++) apps.push(await join({ host: 'pi' }));
    const told = apps.map(async (app) => (await app.discovery.register({ service: 'gopi', port: 8000 })).record);
    const records = await after('30s', Promise.all(told));
    assert.deepEqual(names(records).sort(), ['pi', 'pi (2)', 'pi (3)']);
    assert.deepEqual(new Set(apps[0].discovery.instances()), new Set(records));
  });

  test('when two networks join, one of two equal names gives way and says so', async (t) => {
    const { join, after, clock } = simulatedLan(t);
    const [one, two, laptop] = [await join(), await join(), await join()];
    one.sim.isolated = two.sim.isolated = true;
    const both = await after('10s', Promise.all([one, two].map((app) => app.discovery.register(lamp))));
    const renames = [];
    for (const each of both) each.listen(({ previous, name }) => renames.push([previous, name]));
    one.sim.isolated = two.sim.isolated = false;
    follow(laptop.discovery.browse('http'));
    await clock.advance('10s');
    assert.deepEqual(renames, [['Lamp', 'Lamp (2)']]);
    assert.deepEqual(new Set(laptop.discovery.instances()), new Set(both.map(({ record }) => record)));
  });

  test('others see new text, and a goodbye when the registration or the app closes', async (t) => {
    const { join, after, clock } = simulatedLan(t);
    const [pi, laptop] = [await join(), await join()];
    const registration = await after('2s', pi.discovery.register(lamp));
    await after('2s', pi.discovery.register({ ...lamp, name: 'Fan' }));
    for (const text of ['n=1', 'n=2', 'n=1']) {
      registration.setText([text]);
      await clock.advance('1.1s');
      assert.deepEqual(laptop.events.at(-1).record.text, [text]);
    }
    await after('2s', registration.close());
    assert.throws(() => registration.setText([]), { code: 'OutOfOrder' });
    assert.deepEqual(laptop.discovery.services(), ['_http._tcp']);
    await after('2s', pi.close());
    const expected = ['added Lamp', 'added Fan', ...Array(3).fill('updated Lamp'), 'removed Lamp', 'removed Fan'];
    assert.deepEqual(changes(laptop.events), expected);
    assert.deepEqual(changes(pi.events), expected.slice(0, -1));
    assert.deepEqual(laptop.discovery.services(), []);
    assert.ok(!pi.sent.some(({ answers }) => answers.some(({ type, ttl }) => type === 'A' && ttl === 0)));
  });

  test('a record of another machine is announced with its host and addresses', async (t) => {
    const { join, after } = simulatedLan(t);
    const [pi, laptop] = [await join(), await join()];
    const record = { ...lamp, subtype: '', host: 'lamp.local', text: [], ip4: ['192.0.2.99'], ip6: [], ttl: 30_000 };
    await after('2s', pi.discovery.register(record));
    assert.deepEqual(laptop.discovery.instances(), [record]);
  });

  test('each interface gets its own addresses, and -sd.iface leaves one out', async (t) => {
    const { join, after } = simulatedLan(t);
    const interfaces = ['eth0', 'wlan0', 'usb0'].map((name, index) => ({ name, ip4: [`192.0.2.${100 + index}`] }));
    const pi = await join({ interfaces, args: ['-sd.iface=eth0,wlan0'] });
    const others = await Promise.all(interfaces.map(({ name }) => join({ interfaces: [{ name }] })));
    await after('2s', pi.discovery.register(lamp));
    assert.deepEqual(
      others.map((app) => app.discovery.instances()[0]?.ip4),
      [['192.0.2.100'], ['192.0.2.101'], undefined],
    );
  });
});

describe('finding', () => {
  test('lookup filters by type, subtype and name, and ends early when it has enough', async (t) => {
    const { join, after } = simulatedLan(t);
    const pi = await join();
    const services = [lamp, { ...lamp, name: 'Fan', subtype: 'cool', port: 81 }, { service: '_osc._udp', port: 9 }];
    await after('10s', Promise.all(services.map((each) => pi.discovery.register(each))));
    const fresh = async (time, call) => after(time, call((await join()).discovery));
    assert.deepEqual(names(await fresh('3s', (sd) => sd.lookup('http'))), ['Fan', 'Lamp']);
    assert.deepEqual(names(await fresh('3s', (sd) => sd.lookup('http', { subtype: 'COOL' }))), ['Fan']);
    assert.deepEqual(names(await fresh('2s', (sd) => sd.lookup('http', { name: 'lamp', timeout: '1h' }))), ['Lamp']);
    assert.equal((await fresh('2s', (sd) => sd.lookup('http', { max: 1, timeout: '1h' }))).length, 1);
    assert.deepEqual(await fresh('2s', (sd) => sd.lookup('ipp')), []);
    assert.deepEqual(await fresh('2s', (sd) => sd.enumerate()), ['_http._tcp', '_osc._udp']);
    const laptop = await join();
    const all = drain(laptop.discovery.browse());
    const cool = drain(laptop.discovery.browse('http', { subtype: 'cool' }));
    await after('3s', Promise.resolve());
    await laptop.close();
    assert.deepEqual(changes(await all).sort(), ['added Fan', 'added Lamp', 'added sim-1']);
    assert.deepEqual(changes(await cool), ['added Fan']);
    assert.deepEqual(
      laptop.events
        .filter(({ type }) => type === 'name')
        .map(({ service }) => service)
        .sort(),
      ['_http._tcp', '_osc._udp'],
    );
  });

  test('a browse keeps an instance fresh, loses it over a cut link, and finds it again', async (t) => {
    const { join, after, clock } = simulatedLan(t);
    const [pi, laptop] = [await join(), await join()];
    await after('5s', pi.discovery.register(lamp));
    const events = follow(laptop.discovery.browse('http'));
    await clock.advance('3h');
    assert.deepEqual(changes(events), ['added Lamp']);
    pi.sim.isolated = true;
    await clock.advance('121s');
    assert.deepEqual(changes(events), ['added Lamp', 'expired Lamp']);
    pi.sim.isolated = false;
    await clock.advance('130s');
    assert.deepEqual(changes(events.splice(0)), ['added Lamp', 'expired Lamp', 'added Lamp']);

    laptop.sim.plug({ ip4: ['192.0.2.77'] });
    await clock.advance('10s');
    assert.deepEqual(changes(events), []);
    laptop.sim.unplug();
    await clock.advance('4s');
    laptop.sim.plug();
    await clock.advance('2s');
    assert.deepEqual(changes(events), ['expired Lamp', 'added Lamp']);
  });

  test('an idle app sends nothing and sets no timer', async (t) => {
    const { join, after, clock } = simulatedLan(t);
    const pi = await join();
    await after('5s', pi.discovery.register(lamp));
    const controller = new AbortController();
    pi.discovery.browse('ipp', { signal: controller.signal });
    for await (const event of pi.discovery.browse('http')) if (event) break;
    controller.abort();
    pi.sent.length = 0;
    await clock.advance('2h');
    assert.deepEqual([pi.sent, clock.pending], [[], 0]);
  });

  test('a signal or a close ends every wait, and leaves nothing behind', async (t) => {
    const { join, after, clock } = simulatedLan(t);
    const { discovery: sd, sent } = await join();
    const controller = new AbortController();
    const start = (options) => [sd.register(lamp, options), sd.lookup('http', options), sd.enumerate(options)];
    const aborted = Promise.allSettled(start({ signal: controller.signal }));
    controller.abort(new Error('Enough'));
    assert.deepEqual(
      (await after('5s', aborted)).map(({ reason }) => reason.message),
      Array(3).fill('Enough'),
    );
    assert.deepEqual([sent, sd.instances()], [[], []]);
    const closed = Promise.allSettled(start({}));
    await sd.close();
    assert.deepEqual(
      (await closed).map(({ reason }) => reason.code),
      Array(3).fill('OutOfOrder'),
    );
    assert.equal(clock.pending, 0);
    assert.throws(() => sd.browse(), { code: 'OutOfOrder' });
  });

  test('-sd.cache keeps instances over a restart, for the rest of their time', async (t) => {
    const { join, clock } = simulatedLan(t);
    const folder = scratchFolder(t);
    const args = [`-sd.cache=${folder}/new`];
    const first = await join({ args });
    first.hear({ answers: recordsOf('Lamp no. 1') });
    await clock.advance('20s');
    await first.close();
    await clock.advance('30s');
    const second = await join({ args });
    assert.deepEqual(names(second.discovery.instances()), ['Lamp no. 1']);
    await clock.advance('71s');
    assert.deepEqual(changes(second.events), ['expired Lamp no. 1']);
    await second.close();

    writeFileSync(`${folder}/discovery.json`, '{"mine":1}');
    const third = await join({ args: [`-sd.cache=${folder}`] });
    await third.close();
    assert.match(third.log.join(), /Cannot read .*discovery.json: It is not a cache.*Delete it/);
    assert.equal(readFileSync(`${folder}/discovery.json`, 'utf8'), '{"mine":1}');

    const fourth = await join({ args: [`-sd.cache=${folder}`] });
    rmSync(`${folder}/discovery.json`);
    await fourth.close();
    assert.match(readFileSync(`${folder}/discovery.json`, 'utf8'), /"packets"/, 'deleting it needs no restart');
  });
});

describe('the module', () => {
  test('-sim opens no socket, beside a hardware module too', async (t) => {
    const { clock, after } = simulatedLan(t);
    const app = await openApp(t, {
      modules: [discovery, gpio],
      clock,
      args: ['-sim', '-sd.host=pi.example', '-sd.domain=example.'],
    });
    const sent = simulated(app.discovery).sent.subscribe();
    const { record } = await after('2s', app.discovery.register({ service: 'gopi', port: 1 }));
    assert.deepEqual([record.name, record.host, record.ip4], ['pi', 'pi.example', ['127.0.0.1']]);
    assert.equal((await sent.next()).value.interface, 'eth0');
    assert.ok(!process.getActiveResourcesInfo().includes('UDPWrap'));
  });

  test('bad input gets an error that names it', async (t) => {
    const { join } = simulatedLan(t);
    const { discovery: sd } = await join({ interfaces: [] });
    for (const [change, message] of [
      [{ service: 'a b' }, /service type.*_http\._tcp/],
      [{ name: '' }, /name of a service/],
      [{ name: 'x'.repeat(64) }, /63 bytes/],
      [{ name: 'a\nb' }, /control/],
      [{ port: 65536 }, /port/],
      [{ subtype: 'a.b' }, /subtype/],
      [{ text: { a: 1 } }, /a list/],
      [{ text: ['=b'] }, /text\[0\]/],
      [{ text: Array(6).fill('a'.repeat(255)) }, /1300/],
      [{ ttl: 120 }, /ttl.*2s/],
      [{ host: '192.0.2.1' }, /host.*ip4/],
      [{ ip4: ['192.0.2.1'] }, /Give host/],
      [{ host: 'x', ip6: ['192.0.2.1'] }, /IPv6 addresses/],
      [{ txt: [] }, /"txt" is not an option/],
    ]) {
      await assert.rejects(sd.register({ ...lamp, ...change }), { code: 'BadParameter', message });
    }
    await assert.rejects(sd.lookup('http', { max: 0 }), /max/);
    await assert.rejects(sd.enumerate({ timeOut: 1 }), /not an option/);
    assert.throws(() => sd.browse(undefined, { subtype: 'a' }), /Give the type/);
    await assert.rejects(join({ args: ['-sd.ip4=false', '-sd.ip6=false'] }), /both false/);
    await assert.rejects(join({ args: ['-sd.domain=a b'] }), /-sd.domain/);
    await Promise.all(Array.from({ length: 256 }, (_, port) => sd.register({ ...lamp, name: `n${port}`, port })));
    await assert.rejects(sd.register(lamp), { code: 'Busy' });
  });

  test('gopi discover says when nothing answers, and refuses flags that do not go together', async (t) => {
    const [empty, refused] = await Promise.all([
      gopi(t, 'discover', '-sim', '-json', '-timeout=10ms'),
      gopi(t, 'discover', '-sim', '-types', 'http'),
    ]);
    assert.deepEqual([empty.status, empty.stdout, refused.status], [0, '[]\n', 255]);
    assert.match(empty.stderr, /No service answered/);
    assert.match(refused.stderr, /Leave out TYPE/);
  });
});
