// Publisher against Node's EventEmitter, and its memory over a long run.
import { EventEmitter, on } from 'node:events';
import { Publisher } from 'gopi';
import { ambition, compare, target } from './measure.js';
import { checkCount, inTurns } from './turns.js';

// Several sources, listeners and shapes of event, as in an app. With one of each, V8 inlines the whole delivery.
const EVENTS = [
  { type: 'edge', pin: 17, level: 1 },
  { type: 'key', key: 'A' },
  { type: 'timer', counter: 1, userInfo: 'sample' },
  { type: 'move', x: 1, y: 2 },
];
let heard = 0;
const LISTENERS = [
  (event) => void (heard += event.type.length > 0 ? 1 : 0),
  (event) => void (heard += event.type === '' ? 0 : 1),
  (event) => void (heard += event.type ? 1 : 0),
  (event) => void (heard += event === undefined ? 0 : 1),
  (event) => void (heard += event.type === 'none' ? 0 : 1),
];
const makeSources = () => [EVENTS.map(() => new Publisher()), EVENTS.map(() => new EventEmitter())];

for (const listeners of [1, 3, 10]) {
  const [publishers, emitters] = makeSources();
  for (let index = 0; index < EVENTS.length * listeners; index++) {
    publishers[index % EVENTS.length].listen(LISTENERS[index % LISTENERS.length]);
    emitters[index % EVENTS.length].on('event', LISTENERS[index % LISTENERS.length]);
  }
  const figures = await inTurns(Math.round(2e6 / listeners), {
    EventEmitter(count) {
      heard = 0;
      for (let index = 0; index < count; index++) emitters[index & 3].emit('event', EVENTS[index & 3]);
      checkCount(heard, count * listeners);
    },
    listen(count) {
      heard = 0;
      for (let index = 0; index < count; index++) publishers[index & 3].emit(EVENTS[index & 3]);
      checkCount(heard, count * listeners);
    },
  });
  compare(`An event from one of four sources, each with ${listeners} listening`, 'ns', figures);
  target('listen is no slower than EventEmitter', figures.listen <= figures.EventEmitter);
}

async function countEvents(events) {
  for await (const event of events) if (event) heard++;
}

/** Emits `burst` events from each source, and then lets the loops catch up. */
async function stream(count, burst, emit, streams) {
  heard = 0;
  const loops = streams.map(countEvents);
  for (let sent = 0; sent < count;) {
    for (const end = sent + burst * EVENTS.length; sent < end; sent++) emit(sent & 3);
    while (heard < sent) await undefined;
  }
  checkCount(heard, count);
  await Promise.all([...streams.map((events) => events.return()), ...loops]);
}

/** The least that `for await` can cost: an iterator with no listeners, no queue and no limit. */
class BareLoop {
  #unread = 0;
  #wake;
  #sleep = (wake) => (this.#wake = wake);

  emit() {
    if (!this.#wake) return void this.#unread++;
    this.#wake({ value: EVENTS[0], done: false });
    this.#wake = undefined;
  }

  next() {
    if (this.#unread === 0) return new Promise(this.#sleep);
    this.#unread--;
    return Promise.resolve({ value: EVENTS[0], done: false });
  }

  return() {
    this.#wake({ value: undefined, done: true });
  }

  [Symbol.asyncIterator]() {
    return this;
  }
}

for (const burst of [1, 100]) {
  const [publishers, emitters] = makeSources();
  const { signal } = new AbortController();
  const figures = await inTurns(400_000, {
    'events.on': (count) =>
      stream(
        count,
        burst,
        (source) => emitters[source].emit('event', EVENTS[source]),
        emitters.map((emitter) => on(emitter, 'event', { signal })),
      ),
    subscribe: (count) =>
      stream(
        count,
        burst,
        (source) => publishers[source].emit(EVENTS[source]),
        publishers.map((publisher) => publisher.subscribe({ signal })),
      ),
    'for await alone'(count) {
      const loops = EVENTS.map(() => new BareLoop());
      return stream(count, burst, (source) => loops[source].emit(), loops);
    },
  });
  compare(`An event read with for await, from four sources in bursts of ${burst}`, 'ns', figures);
  target('subscribe is faster than events.on', figures.subscribe < figures['events.on']);
  ambition('subscribe is at least twice as fast as events.on', figures.subscribe * 2 <= figures['events.on']);
}

function heapKilobytes() {
  for (let pass = 0; pass < 3; pass++) globalThis.gc();
  return process.memoryUsage().heapUsed / 1024;
}

// A listener, a reader, a subscriber that never reads, and others that come and go on a signal that stays.
const publisher = new Publisher({ logger: { warn() {} } });
const { signal } = new AbortController();
publisher.listen(LISTENERS[0], { signal });
const reading = countEvents(publisher.subscribe({ signal }));
const stalled = publisher.subscribe({ signal });
async function publish(count) {
  heard = 0;
  for (let sent = 0; sent < count;) {
    const passing = publisher.subscribe({ signal });
    for (const end = sent + 1000; sent < end; sent++) publisher.emit({ type: 'edge', sequence: sent });
    passing.close();
    while (heard < 2 * sent) await undefined;
  }
}
await publish(500_000);
const before = heapKilobytes();
await publish(10_000_000);
const after = heapKilobytes();
checkCount(stalled.dropped, 10_500_000 - 4096);
compare('The heap around ten million events', 'kB', { before, after });
target('it grows by less than 100 kB', after - before < 100);
publisher.close();
await reading;
