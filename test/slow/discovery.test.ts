// Real sockets, against Avahi. Everything that opens one runs inside the test's own namespaces.
import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { until } from '../support/async.js';
import { cable, machine, needAvahi } from '../support/namespaces.js';
import { jsonLines, program, scriptCommand } from '../support/programs.js';

// Registers its arguments, and prints each record. SIGWINCH changes their text.
const ANNOUNCER = `
  import { commandLineTool } from 'gopi';
  import { discovery } from 'gopi/discovery';
  await commandLineTool({
    name: 'announcer',
    modules: [discovery],
    async main(app) {
      for (const each of await Promise.all(app.args.map((arg) => app.discovery.register(JSON.parse(arg))))) {
        process.on('SIGWINCH', () => each.setText(['changed']));
        console.log(JSON.stringify(each.record));
      }
      await app.waitForSignal();
    },
  });`;

async function announce(on, ...services) {
  const args = services.map((each) => JSON.stringify(each));
  const app = on.start(...scriptCommand(ANNOUNCER, ...args));
  await app.printed(new RegExp(`(.*"ttl".*\n){${services.length}}`));
  return { ...app, records: jsonLines(app.output.stdout) };
}

async function stop({ child, finished }) {
  child.kill('SIGTERM');
  const { status, stderr } = await finished;
  assert.equal(status, 0, stderr);
}

async function publish(on, ...args) {
  const publisher = on.start('avahi-publish', '-s', ...args);
  await publisher.printed(/Established under name/);
  return publisher;
}

const discover = (on, ...args) => on.start(process.execPath, program('gopi'), 'discover', ...args);
const listed = async (on, ...args) => JSON.parse((await discover(on, '-json', ...args).finished).stdout);
const avahiBrowse = (on, ...args) => on.start('avahi-browse', '--parsable', '--no-db-lookup', ...args);
const changes = (watch) => jsonLines(watch.output.stdout).filter(({ type }) => type !== 'updated');
const lamp = { name: 'Lamp', service: '_gopi._tcp', port: 8000 };

async function twoMachines(t, link) {
  const [pi, other] = await Promise.all([machine(t, 'pi'), machine(t, 'other')]);
  if (link !== false) cable(pi, other, link);
  return { pi, other };
}

const addressesSettle = (...machines) =>
  until(async () => {
    await setTimeout(200);
    return machines.every((each) => /^(?!.*tentative).*inet6 fe80/s.test(each.sh('ip address')));
  }, 'duplicate address detection');

describe('discovery and Avahi', { concurrency: true, skip: process.getuid?.() !== 0 && 'namespaces need root' }, () => {
  before(needAvahi);

  test('Avahi sees our announcement, subtype, type, new text and goodbye', async (t) => {
    const { pi, other } = await twoMachines(t);
    await addressesSettle(pi, other);
    const app = await announce(pi, { ...lamp, name: 'Café no. 1', subtype: 'lamp', text: ['a=b c', 'on'] });
    // Avahi starts after the announcements, so it has to ask.
    await setTimeout(3200);
    await other.startAvahi();
    const browser = avahiBrowse(other, '--resolve', '_gopi._tcp');
    await browser.printed(
      /=;eth0;IPv4;Caf\\195\\169\\032no\\\.\\0321;_gopi._tcp;local;pi.local;[^;]+;8000;"on" "a=b c"/,
    );
    await browser.printed(/=;eth0;IPv6;Caf.*;pi.local;[^;]+;8000/);
    await avahiBrowse(other, '_lamp._sub._gopi._tcp').printed(/\+;eth0;IPv4;Caf/);
    await avahiBrowse(other, '--all').printed(/\+;eth0;IPv4;Caf/);
    assert.match(other.sh('avahi-resolve -4 -n pi.local'), /192\.0\.2\.1\n/);
    assert.match(other.sh('avahi-resolve -6 -n pi.local'), /fe80::/);
    app.child.kill('SIGWINCH');
    await until(async () => /;8000;"changed"/.test((await avahiBrowse(other, '-rt', '_gopi._tcp').finished).stdout));
    await stop(app);
    await browser.printed(/-;eth0;IPv4;Caf/);
    await browser.printed(/-;eth0;IPv6;Caf/);
  });

  test("gopi discover sees Avahi's services, over each family, and their goodbye", async (t) => {
    const { pi, other } = await twoMachines(t);
    await addressesSettle(pi, other);
    await other.startAvahi();
    const printer = await publish(other, '--subtype=_colour._sub._ipp._tcp', 'Büro 2.1', '_ipp._tcp', '631', 'rp=a b');
    await publish(other, 'Sound', '_osc._udp', '9000');
    await setTimeout(4000);
    const wait = ['-count=1', '-timeout=30s'];
    const [record] = await listed(pi, 'ipp', '-subtype=colour', '-sd.ip6=false', ...wait);
    const { ip6, ...rest } = record;
    const expected = { name: 'Büro 2.1', service: '_ipp._tcp', subtype: 'colour', host: 'other.local', port: 631 };
    assert.deepEqual(rest, { ...expected, text: ['rp=a b'], ip4: ['192.0.2.2'], ttl: 120_000 });
    assert.match(ip6.join(), /^fe80:[\da-f:]+%eth0$/);
    assert.deepEqual((await listed(pi, 'ipp', '-sd.ip4=false', ...wait))[0].ip6, ip6);
    const [types, table] = await Promise.all([
      listed(pi, '-types', '-timeout=4s'),
      discover(pi, '-timeout=5s').finished,
    ]);
    assert.deepEqual(types, ['_ipp._tcp', '_osc._udp']);
    assert.match(
      table.stdout,
      /^NAME +TYPE.*\nBüro 2.1 +_ipp._tcp.* other.local:631 +192.0.2.2,fe80.* "rp=a b"\nSound +_osc/,
    );
    const watch = discover(pi, '-watch');
    await watch.printed(/added "Büro 2.1"/);
    printer.child.kill('SIGTERM');
    await watch.printed(/removed "Büro 2.1"/);
  });

  test('whichever comes second takes another name, as a host too', async (t) => {
    const [pi, twin] = await Promise.all([machine(t, 'pi'), machine(t, 'pi')]);
    cable(pi, twin);
    await addressesSettle(pi, twin);
    const avahi = await twin.startAvahi();
    await publish(twin, 'Lamp', '_gopi._tcp', '1');
    const { records } = await announce(pi, lamp, { ...lamp, name: 'Fan' });
    assert.deepEqual(
      records.map(({ name, host }) => `${name} ${host}`),
      ['Lamp (2) pi-2.local', 'Fan pi-2.local'],
    );
    assert.match((await publish(twin, 'Fan', '_gopi._tcp', '1')).output.stderr, /Established under name 'Fan #2'/);
    assert.doesNotMatch(avahi.output.stderr, /Host name conflict/);
  });

  for (const first of ['Avahi', 'the app']) {
    test(`on one host they share the port and the name, with ${first} first`, async (t) => {
      const { pi, other } = await twoMachines(t);
      pi.sh('ip address add 2001:db8::1/64 dev eth0; ip address add 2001:db8::dead/64 dev eth0 preferred_lft 0');
      await addressesSettle(pi, other);
      const early = first === 'Avahi' ? undefined : await announce(pi, lamp);
      const [avahi] = await Promise.all([pi.startAvahi(), other.startAvahi()]);
      const app = early ?? (await announce(pi, lamp));
      assert.deepEqual([app.records[0].host, app.records[0].ip6], ['pi.local', ['2001:db8::1']]);
      await publish(pi, 'Shell', '_ssh._tcp', '22');
      for (const on of [pi, other]) {
        await avahiBrowse(on, '-r', '_gopi._tcp').printed(/=;eth0;IPv4;Lamp;_gopi._tcp;local;pi.local;/);
        assert.equal((await listed(on, 'ssh', '-count=1', '-timeout=30s'))[0].host, 'pi.local');
      }
      const unicast = `const resolver = new dns.promises.Resolver(); resolver.setServers(['192.0.2.1:5353']);
        resolver.resolveSrv('Shell._ssh._tcp.local').then(([{ port }]) => console.log('port ' + port))`;
      await other.start(process.execPath, '-e', unicast).printed(/port 22/);

      const watch = discover(other, 'gopi', '-watch');
      pi.sh('ip address del 192.0.2.1/24 dev eth0; ip address add 192.0.2.9/24 dev eth0');
      await watch.printed(/"Lamp" _gopi._tcp pi.local:8000 192.0.2.9,2001/);
      await setTimeout(3000);
      await stop(app);
      await watch.printed(/removed "Lamp"/);
      assert.match(other.sh('avahi-resolve -4 -n pi.local'), /192\.0\.2\.9\n/);
      assert.doesNotMatch(avahi.output.stderr, /Host name conflict|goodbye record for one of our/);
      assert.equal(app.output.stderr, '');
    });
  }

  test('it starts with no network, and follows a link that comes, is cut and comes back', async (t) => {
    const { pi, other } = await twoMachines(t, false);
    const app = await announce(pi, lamp);
    assert.deepEqual(app.records[0].ip4, []);
    const watch = discover(pi, 'ssh', '-watch', '-json');
    await other.startAvahi();
    await publish(other, 'Shell', '_ssh._tcp', '22');
    const browser = avahiBrowse(other, '_gopi._tcp');
    cable(pi, other);
    await browser.printed(/\+;eth0;IPv4;Lamp/);
    await watch.printed(/"added"/);
    other.sh('ip link set eth0 down');
    await watch.printed(/"expired"/);
    await browser.printed(/-;eth0;IPv4;Lamp/);
    other.sh('ip link set eth0 up');
    await browser.printed(/-;eth0;IPv4;Lamp.*\+;eth0;IPv4;Lamp/s);
    await watch.printed(/"expired".*"added"/s);
    assert.deepEqual(
      changes(watch).map(({ type }) => type),
      ['added', 'expired', 'added'],
    );
    pi.sh('ip link del eth0');
    await Promise.all([stop(app), stop(watch)]);
  });

  test('two links stay apart, one of them with IPv6 alone, and rubbish on the group does no harm', async (t) => {
    const { pi, other } = await twoMachines(t);
    const third = await machine(t, 'third');
    cable(pi, third, { name: 'eth1', prefix: '' });
    await addressesSettle(pi, other, third);
    const app = await announce(pi, lamp);
    const rubbish = `const socket = dgram.createSocket('udp4').bind(5353, async () => {
      socket.setMulticastInterface('192.0.2.2');
      for (let size = 0; size < 300; size++) await new Promise((sent) => socket.send(Buffer.alloc(size, size), 5353, '224.0.0.251', sent));
      socket.close();
    })`;
    assert.equal((await other.start(process.execPath, '-e', rubbish).finished).status, 0);
    const [[near], [far]] = await Promise.all(
      [other, third].map((on) => listed(on, 'gopi', '-count=1', '-timeout=30s')),
    );
    assert.deepEqual([near.ip4, near.ip6.length, far.ip4, far.ip6.length], [['192.0.2.1'], 1, [], 1]);
    assert.ok(pi.sh('ip address show eth1').includes(far.ip6[0].replace('%eth1', '/64')));
    const [neighbour] = (await announce(pi, { ...lamp, port: 8001 })).records;
    assert.deepEqual([neighbour.name, neighbour.host], ['Lamp (2)', 'pi.local'], 'a second app on the same machine');
    await stop(app);
  });

  test('an app that starts just after another on its machine still gets answers', async (t) => {
    const { pi, other } = await twoMachines(t);
    await other.startAvahi();
    await publish(other, 'Shell', '_ssh._tcp', '22');
    await setTimeout(5000);
    const source = `
      import { AppInstance } from 'gopi';
      import { discovery } from 'gopi/discovery';
      const open = () => AppInstance.open({ modules: [discovery], args: ['-sd.ip6=false'] });
      const first = await open();
      await first.discovery.browse('ssh').next();
      const second = await open();
      console.log(JSON.stringify(await second.discovery.lookup('ssh', { max: 1, timeout: '10s' })));
      await Promise.all([first.close(), second.close()]);`;
    const { stdout } = await pi.start(process.execPath, '--input-type=module', '-e', source).finished;
    assert.equal(JSON.parse(stdout)[0]?.name, 'Shell');
  });

  test('a port that is not shared is a warning, until it is free', async (t) => {
    const { pi, other } = await twoMachines(t);
    const avahi = await pi.startAvahi('disallow-other-stacks=yes');
    const app = await announce(pi, lamp);
    await app.printed(/Cannot use multicast DNS on eth0.*disallow-other-stacks=no/);
    await stop(avahi);
    assert.equal((await listed(other, 'gopi', '-count=1', '-timeout=30s'))[0].name, 'Lamp');
  });
});
