import { createRequire } from 'node:module';
import { SimulatedNetwork } from 'gopi/discovery';
import { simulated, VirtualClock } from 'gopi/testing';
import { openApp } from './apps.js';

/** The codec inside multicast-dns, to write and read packets without the module's help. */
export const dns = createRequire(createRequire(import.meta.url).resolve('multicast-dns'))('dns-packet');

/** A simulated network on a virtual clock. The jitter of the protocol is seeded. */
export function simulatedLan(t) {
  let state = Number(process.env.GOPI_TEST_SEED ?? 20260101) % 2147483647 || 1;
  const { random } = Math;
  Math.random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  t.after(() => (Math.random = random));
  const clock = new VirtualClock();
  const network = new SimulatedNetwork();
  let count = 0;

  /** Opens an app at 192.0.2.N. It has `sim`, and keeps its `events` and the packets that it `sent`. */
  async function join({ args = [], ...options } = {}) {
    const interfaces = [{ ip4: [`192.0.2.${++count}`] }];
    const app = await openApp(t, { modules: [network.machine({ interfaces, ...options })], clock, args });
    const sim = simulated(app.discovery);
    const events = [];
    const sent = [];
    app.discovery.listen((event) => events.push(event));
    sim.sent.listen(({ bytes, ...packet }) => sent.push({ ...packet, bytes, ...dns.decode(Buffer.from(bytes)) }));
    const hear = (packet, from) => sim.receive(dns.encode({ type: 'response', ...packet }), from);
    const ask = (name, type, more = {}, from = {}) =>
      hear({ type: 'query', questions: [{ name, type }], ...more }, from);
    return Object.assign(app, { sim, events, sent, hear, ask });
  }

  /** Lets time pass, and returns what the promise gives. */
  async function after(time, promise) {
    promise.catch(() => {});
    await clock.advance(time);
    return Promise.race([promise, Promise.reject(new Error(`Still waiting after ${time}`))]);
  }
  return { clock, network, join, after };
}

/** The records of an instance of _http._tcp on some other machine. */
export function recordsOf(
  label,
  { ttl = 120, host = 'other.local', port = 80, text = ['a=1'], type = '_http._tcp' } = {},
) {
  const name = `${label}.${type}.local`;
  return [
    { name: `${type}.local`, type: 'PTR', ttl, data: name },
    { name, type: 'SRV', ttl, flush: true, data: { target: host, port } },
    { name, type: 'TXT', ttl, flush: true, data: [...text] },
    { name: host, type: 'A', ttl, flush: true, data: '192.0.2.200' },
  ];
}

/** Events as "added Lamp", without those for types. */
export const changes = (events) =>
  events.filter(({ record }) => record).map(({ type, record }) => `${type} ${record.name}`);

/** Reads a browse in the background, into the list that it returns. */
export function follow(browse) {
  const events = [];
  void (async () => {
    for await (const event of browse) events.push(event);
  })();
  return events;
}
