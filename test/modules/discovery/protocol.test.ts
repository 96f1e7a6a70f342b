// What goes on the wire, against RFC 6762 and 6763.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { changes, dns, follow, recordsOf, simulatedLan } from '../../support/discovery.js';
import { fc } from '../../support/property.js';

const TYPE = '_http._tcp.local';
const LAMP = `Lamp.${TYPE}`;
const lamp = { name: 'Lamp', service: 'http', port: 80 };
const gaps = (packets) =>
  packets.slice(1).map(({ timestamp }, index) => Math.round(timestamp - packets[index].timestamp));
const asking = (sent, name, type) =>
  sent.filter(({ questions }) => questions.some((q) => q.name === name && q.type === type));
const kinds = (records) => records.map(({ type }) => type).sort();

/** A machine that has finished announcing the lamp. `replies` lets time pass, and takes what it sent. */
async function announced(t) {
  const lan = simulatedLan(t);
  const pi = await lan.join({ host: 'pi' });
  const registration = await lan.after('10s', pi.discovery.register(lamp));
  const history = pi.sent.splice(0);
  const replies = async (time) => (await lan.clock.advance(time), pi.sent.splice(0));
  return { ...lan, pi, registration, history, replies };
}

test('three probes come before three announcements, which have whole names', async (t) => {
  const { history } = await announced(t);
  const probes = asking(history, LAMP, 'ANY');
  const announcements = history.filter(({ answers }) => answers.some(({ type }) => type === 'SRV'));
  assert.deepEqual(
    [gaps(probes), gaps(announcements)],
    [
      [250, 250],
      [1000, 2000],
    ],
  );
  assert.deepEqual(kinds(probes[0].authorities), ['SRV', 'TXT']);
  assert.ok(announcements[0].timestamp - probes[2].timestamp > 249);
  const { answers, additionals, flag_aa } = announcements[0];
  assert.ok(flag_aa);
  assert.deepEqual(
    [...answers, ...additionals].map(({ name, type, ttl, flush }) => `${name} ${type} ${ttl} ${flush}`).sort(),
    [
      `${LAMP} SRV 120 true`,
      `${LAMP} TXT 4500 true`,
      `${TYPE} PTR 4500 false`,
      '_services._dns-sd._udp.local PTR 4500 false',
      'pi.local A 120 true',
    ],
  );
});

test('an answer brings its related records, waits a second to repeat, and is left out when known', async (t) => {
  const { pi, replies } = await announced(t);
  pi.ask(TYPE.toUpperCase(), 'PTR');
  assert.deepEqual(await replies(19), []);
  const [first] = await replies(102);
  assert.deepEqual([kinds(first.answers), kinds(first.additionals)], [['PTR'], ['A', 'SRV', 'TXT']]);
  for (let count = 0; count < 50; count++) pi.ask(TYPE, 'PTR');
  assert.deepEqual(gaps([first, ...(await replies('5s'))]), [1000]);

  const known = (ttl) => ({ answers: [{ name: TYPE, type: 'PTR', ttl, data: LAMP }] });
  pi.ask(TYPE, 'PTR', known(2250));
  assert.deepEqual(await replies('2s'), []);
  pi.ask(TYPE, 'PTR', { flags: dns.TRUNCATED_RESPONSE });
  assert.deepEqual(await replies(300), []);
  pi.hear({ type: 'query', ...known(4000) });
  assert.deepEqual(await replies('2s'), []);
  pi.ask(TYPE, 'PTR', known(2249));
  assert.equal((await replies('2s')).length, 1);
  pi.hear(known(0));
  assert.equal((await replies(10))[0].answers[0].ttl, 4500, "another's goodbye for our record is put right");
});

test('a question that prefers unicast is answered, and a plain resolver gets a plain reply', async (t) => {
  const { pi, replies } = await announced(t);
  const query = dns.encode({ type: 'query', questions: [{ name: 'pi.local', type: 'A' }] });
  query[query.length - 2] = 0x80;
  pi.sim.receive(query);
  assert.equal((await replies(1))[0].answers[0].data, '192.0.2.1');
  pi.ask(LAMP, 'SRV', { id: 77 }, { port: 40000 });
  const [{ unicast, id, questions, answers }] = await replies(1);
  assert.deepEqual([unicast, id, questions[0].name, answers[0].ttl, answers[0].flush], [true, 77, LAMP, 10, false]);
  pi.hear({ type: 'query', questions: Array(5).fill(questions[0]) }, { port: 40000 });
  assert.deepEqual(await replies('2s'), []);
});

test('of two probes at once the greater wins, and a stale record takes no name away', async (t) => {
  const { pi, registration, replies, after, clock } = await announced(t);
  pi.hear({ answers: recordsOf('Lamp') });
  assert.equal(asking(await replies('5s'), LAMP, 'ANY').length, 3);
  assert.equal(registration.name, 'Lamp');
  for (const [port, time] of [
    [79, 600],
    [81, 1800],
  ]) {
    const [, rival, text] = recordsOf(`Fan${port}`, { port, text: [''] });
    let done = false;
    const registering = pi.discovery.register({ ...lamp, name: `Fan${port}` }).then(() => (done = true));
    await clock.advance(450);
    pi.ask(rival.name, 'ANY', { authorities: [rival, text] });
    await clock.advance(time - 100);
    if (port === 81) assert.equal(done, false);
    await after(100, registering);
  }
});

test('probing slows to every five seconds when every name is taken', async (t) => {
  const { join, clock } = simulatedLan(t);
  const pi = await join();
  const probes = [];
  pi.sim.sent.listen(() => {
    const packet = pi.sent.at(-1);
    const location = packet.authorities.find(({ type }) => type === 'SRV');
    if (location && probes.push(packet)) pi.hear({ answers: [{ ...location, data: { target: 'x.local', port: 1 } }] });
  });
  pi.discovery.register(lamp).catch(() => {});
  await clock.advance('1m');
  assert.deepEqual(new Set(gaps(probes.slice(14))), new Set([5000]));
});

test('queries back off, list what is known, and refresh from 80% of a lifetime', async (t) => {
  const { join, clock } = simulatedLan(t);
  const app = await join();
  const events = follow(app.discovery.browse('http'));
  await clock.advance('16s');
  assert.deepEqual(gaps(app.sent.splice(0)), [1000, 2000, 4000, 8000]);
  const start = clock.now();
  app.hear({ answers: recordsOf('Lamp', { ttl: 100 }) });
  await clock.advance('101s');
  assert.equal(app.sent[0].answers[0].data, LAMP);
  const shares = asking(app.sent, LAMP, 'SRV').map(({ timestamp }) => Math.floor((timestamp - start) / 5000) * 5);
  assert.deepEqual(shares, [80, 85, 90, 95]);
  assert.deepEqual([changes(events), events[1].timestamp - start], [['added Lamp', 'expired Lamp'], 100_000]);
});

test('records that come one by one are asked for and put together, and those of one packet are kept apart', async (t) => {
  const { join, clock } = simulatedLan(t);
  const app = await join();
  const events = follow(app.discovery.browse('http'));
  const [pointer, location, text, address] = recordsOf('Lamp');
  for (const [record, next] of [
    [pointer, location],
    [location, address],
    [address, text],
  ]) {
    app.hear({ answers: [record] });
    await clock.advance(200);
    assert.ok(asking(app.sent, next.name, next.type).length > 0);
  }
  assert.deepEqual(events, []);
  app.hear({
    answers: [text, ...recordsOf('Fan', { port: 81, text: ['b=2'] })],
    additionals: recordsOf('Bare').toSpliced(2, 1),
  });
  await clock.advance('2s');
  assert.deepEqual(events.map(({ record }) => `${record.name} ${record.port} ${record.text}`).sort(), [
    'Bare 80 ',
    'Fan 81 b=2',
    'Lamp 80 a=1',
  ]);
});

test('responses that the protocol rules out are ignored', async (t) => {
  const { join, clock } = simulatedLan(t);
  const app = await join();
  app.hear({ answers: recordsOf('Port') }, { port: 53 });
  app.hear({ answers: recordsOf('Refused'), flags: 5 });
  app.hear({ answers: recordsOf('Known'), type: 'query' });
  app.hear({ answers: recordsOf('Chaos').map((record) => ({ ...record, class: 'CH' })) });
  app.hear({ answers: recordsOf('Escape\x1b[2J') });
  app.hear({ answers: recordsOf('Good') });
  await clock.advance('2s');
  assert.deepEqual(changes(app.events), ['added Good']);
});

test('the cache is bounded, keeps what is being browsed, and lists it in packets that fit', async (t) => {
  const { join, clock } = simulatedLan(t);
  const app = await join();
  const events = follow(app.discovery.browse('ipp'));
  for (let index = 0; index < 60; index++) app.hear({ answers: recordsOf(`Printer ${index}`, { type: '_ipp._tcp' }) });
  await clock.advance(200);
  assert.deepEqual(
    app.sent.map(({ flag_tc }) => flag_tc),
    [true, true, false],
  );
  assert.ok(app.sent.every(({ bytes }) => bytes.length <= 1452));
  for (let index = 0; index < 1500; index++) app.hear({ answers: recordsOf(`n${index}`, { host: `h${index}.local` }) });
  await clock.advance(100);
  const count = app.discovery.instances().length;
  assert.ok(count > 900 && count <= 1040, `${count} instances`);
  assert.equal(events.length, 60);
  const text = Array(32).fill('x'.repeat(255));
  for (let index = 0; index < 200; index++) app.hear({ answers: recordsOf(`big${index}`, { text }) });
  await clock.advance(100);
  assert.ok(app.discovery.instances('http').length < 128);
  assert.equal(app.log.filter((line) => /cache is full/.test(line)).length, 1);
});

test('TXT records of many tiny strings fill the cache early, since each string costs memory', async (t) => {
  const { join, clock } = simulatedLan(t);
  const app = await join();
  const text = Array(4000).fill('a');
  for (let index = 0; index < 12; index++) app.hear({ answers: recordsOf(`n${index}`, { text }) });
  await clock.advance(100);
  const strings = app.discovery.instances().flatMap((record) => record.text).length;
  assert.ok(strings > 0 && strings <= 32_768, `${strings} strings`);
});

test("a record's ttl is the time for which it is kept, however long its owner says", async (t) => {
  const { join, clock } = simulatedLan(t);
  const app = await join();
  app.hear({ answers: recordsOf('Lamp', { ttl: 2e9 }) });
  await clock.advance(100);
  assert.equal(app.discovery.instances()[0].ttl, 24 * 3_600_000);
  await clock.advance('24h');
  assert.deepEqual(changes(app.events), ['added Lamp', 'expired Lamp']);
});

test('damaged packets do no harm', async (t) => {
  const { pi, join, after, clock } = await announced(t);
  follow(pi.discovery.browse());
  const seeds = [
    {
      type: 'response',
      answers: [...recordsOf('Fan'), { name: 'other.local', type: 'AAAA', ttl: 9, data: '::ffff:1.2.3.4' }],
    },
    {
      type: 'query',
      questions: [
        { name: LAMP, type: 'ANY' },
        { name: TYPE, type: 'PTR' },
      ],
      authorities: recordsOf('Lamp'),
    },
  ].map((packet) => dns.encode(packet));
  const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 12, 46, 0xc0, 0xff))), {
    maxLength: 4,
  });
  const damaged = fc.tuple(fc.constantFrom(...seeds), edits, fc.nat(900)).map(([seed, changes, length]) => {
    const bytes = Buffer.from(seed);
    for (const [at, value] of changes) bytes[at % bytes.length] = value;
    return bytes.subarray(0, length);
  });
  const pointsAtItself = Buffer.from('000084000000000100000000c00c000100010000000a0004c0000201', 'hex');
  for (const [index, bytes] of [
    pointsAtItself,
    ...fc.sample(fc.oneof(damaged, damaged, fc.uint8Array()), 1500),
  ].entries()) {
    pi.sim.receive(bytes, { port: index % 5 ? 5353 : 40000 });
    if (index % 50 === 0) await clock.advance(200);
  }
  await clock.advance('20s');
  assert.ok(changes(pi.events).includes('added Fan'));
  assert.deepEqual(
    pi.log.filter((line) => line.startsWith('error')),
    [],
  );
  const [found] = await after('2s', (await join()).discovery.lookup('http', { name: 'Lamp' }));
  assert.equal(found.host, 'pi.local');
});

test('after any history of registering, closing and unplugging, a browse agrees with the owners', async (t) => {
  const step = fc.tuple(
    fc.constantFrom('register', 'register', 'close', 'text', 'unplug', 'plug'),
    fc.nat(2),
    fc.nat(1500),
  );
  const { clock, join } = simulatedLan(t);
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 12 }), async (steps) => {
      const apps = [await join(), await join(), await join()];
      const watcher = await join();
      const events = follow(watcher.discovery.browse('http'));
      const held = [[], [], []];
      const plug = (index) => apps[index].sim.plug({ ip4: [`192.0.2.${index + 1}`] });
      for (const [port, [action, index, pause]] of steps.entries()) {
        if (action === 'register')
          void apps[index].discovery.register({ ...lamp, port, ttl: '20s' }).then((each) => held[index].push(each));
        else if (action === 'close') void held[index].pop()?.close();
        else if (action === 'text') held[index][0]?.setText([`n=${port}`]);
        else if (action === 'unplug') apps[index].sim.unplug();
        else plug(index);
        await clock.advance(pause);
      }
      apps.forEach((_, index) => plug(index));
      await clock.advance('40s');
      const seen = new Map();
      for (const { type, record } of events) {
        assert.equal(seen.has(record.name), type !== 'added');
        if (type === 'added' || type === 'updated') seen.set(record.name, record);
        else seen.delete(record.name);
      }
      const brief = (records) => records.map(({ name, port, text, host }) => `${name} ${host}:${port} ${text}`).sort();
      const [actual, expected] = [brief([...seen.values()]), brief(held.flat().map(({ record }) => record))];
      await Promise.all([watcher, ...apps].map((app) => app.close()));
      assert.deepEqual(actual, expected);
    }),
    { numRuns: 10 },
  );
});
