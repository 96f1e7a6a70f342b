import { setImmediate, setTimeout } from 'node:timers/promises';

/** Lets promises and immediates that are due run. */
export const turn = () => setImmediate();

/** Polls until `condition` returns something truthy, and returns that. */
export async function until(condition, what = String(condition), limitMs = 60_000) {
  const deadline = performance.now() + limitMs;
  for (;;) {
    const result = await condition();
    if (result) return result;
    if (performance.now() > deadline) throw new Error(`Gave up waiting for ${what}`);
    await setTimeout(5);
  }
}

/** Reads `count` events and leaves the subscription open. */
export async function take(subscription, count) {
  const events = [];
  const result = (async () => {
    while (events.length < count) {
      const { value, done } = await subscription.next();
      if (done) throw new Error(`The events ended after ${events.length} of ${count}`);
      events.push(value);
    }
    return events;
  })();
  const done = new AbortController();
  const limit = setTimeout(60_000, undefined, { signal: done.signal }).then(() => {
    throw new Error(`Only ${events.length} of ${count} events came`);
  });
  return Promise.race([result, limit]).finally(() => done.abort());
}

/** Reads events until they end. */
export async function drain(events) {
  const all = [];
  for await (const event of events) all.push(event);
  return all;
}

/** Collects a stream's events from now on. */
export function gather(stream, map = (event) => event) {
  const events = [];
  stream.listen((event) => void events.push(map(event)));
  return events;
}
