import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { Channel, select, trySelect } from 'gopi/sync';
import { VirtualClock } from 'gopi/testing';
import { drain, turn } from '../../support/async.js';
import { fc } from '../../support/property.js';
import {
  abortTimes,
  assertNoLeaks,
  gaveUp,
  maybe,
  moment,
  patience,
  range,
  scheduleAborts,
  states,
  watch,
} from './support.js';

describe('a channel', () => {
  test('without a buffer makes each side wait for the other, and passes any value as it is', async () => {
    const channel = new Channel();
    assert.deepEqual([channel.trySend(1), channel.tryReceive()], [false, undefined]);
    for (const value of [undefined, Promise.resolve(1)]) {
      const sent = watch(channel.send(value));
      await turn();
      assert.equal(sent.state, 'waiting');
      const received = await channel.receive();
      assert.ok(received.value === value && !received.done);
      await turn();
      assert.equal(sent.state, 'resolved');
    }
  });

  test('with a buffer holds senders when full, and lets them in in order', async () => {
    const channel = new Channel({ capacity: 2 });
    const sends = range(4).map((value) => watch(channel.send(value)));
    assert.equal(channel.tryReceive().value, 0);
    assert.deepEqual([channel.trySend(9), channel.size], [false, 2]);
    channel.close();
    await turn();
    assert.deepEqual(states(...sends), ['resolved', 'resolved', 'resolved', 'rejected']);
    assert.deepEqual(await drain(channel), [1, 2]);
    assert.throws(() => channel.trySend(1), { code: 'OutOfOrder' });
  });

  test('closed with an error gives its buffer, and then throws', async () => {
    const error = new Error('unplugged');
    const [channel, empty] = [new Channel({ capacity: 1 }), new Channel()];
    const waiting = empty.receive();
    channel.trySend(1);
    for (const each of [channel, empty]) each.close(error);
    channel[Symbol.dispose]();
    await assert.rejects(waiting, error);
    assert.equal((await channel.receive()).value, 1);
    await assert.rejects(drain(channel), error);
    await assert.rejects(channel.send(2), { code: 'OutOfOrder', cause: error });
  });

  test('stays open when a loop is left, and a read that was waiting takes nothing', async () => {
    const channel = new Channel({ capacity: 1 });
    const values = channel.values();
    const read = values.next();
    await values.return();
    channel.trySend(1);
    assert.deepEqual([(await read).done, (await values.next()).done], [true, true]);
    assert.deepEqual([channel.closed, channel.size], [false, 1]);
  });

  test('gives nothing to a receiver whose abort is still on its way', async () => {
    const channel = new Channel({ capacity: 1 });
    const controller = new AbortController();
    controller.signal.addEventListener('abort', () => channel.trySend('last words'));
    const waiting = channel.receive({ signal: controller.signal });
    controller.abort();
    await assert.rejects(waiting, { name: 'AbortError' });
    assert.equal(channel.tryReceive().value, 'last words');
  });

  test('has a limited capacity', () => {
    for (const capacity of [-1, 0.5, Infinity]) assert.throws(() => new Channel({ capacity }), /from 0 to 16777216/);
  });
});

describe('a select', () => {
  test('does one case, and leaves the rest alone', async () => {
    const [a, b, out] = [new Channel(), new Channel({ capacity: 1 }), new Channel()];
    const chosen = select({ a, b, out: out.sending(0), off: undefined });
    a.trySend('A');
    b.trySend('B');
    assert.deepEqual(await chosen, { name: 'a', value: 'A', done: false });
    assert.deepEqual([b.size, out.tryReceive()], [1, undefined]);
  });

  test('meets another select, but never itself', async () => {
    const channel = new Channel();
    const first = select({ in: channel, out: channel.sending(1) });
    assert.deepEqual(trySelect({ out: channel.sending(2) }), { name: 'out' });
    assert.deepEqual(await first, { name: 'in', value: 2, done: false });
    assert.equal(trySelect({ in: channel, out: channel.sending(3) }), undefined);
  });

  test('lets ready cases take turns', () => {
    const [a, b, out] = range(3).map(() => new Channel({ capacity: 9 }));
    for (const value of range(9)) for (const each of [a, b]) each.trySend(value);
    const names = range(6).map(() => trySelect({ a, b, out: out.sending(0) }).name);
    assert.deepEqual(names, ['a', 'b', 'out', 'a', 'b', 'out']);
  });

  test('reports a close as the channel does', async () => {
    const channel = new Channel();
    const chosen = select({ channel });
    channel.close();
    assert.deepEqual(await chosen, { name: 'channel', value: undefined, done: true });
    await assert.rejects(select({ out: channel.sending(1) }), { code: 'OutOfOrder' });
  });

  test('refuses what is no case, such as a receive that has begun', async () => {
    await assert.rejects(select({ early: new Channel().receive() }), /The case "early"/);
    await assert.rejects(select(new Channel()), /a name for each/);
    await assert.rejects(select({ off: undefined }), /never end/);
  });
});

const move = fc.record({ channel: fc.nat(1), sends: fc.boolean() });
const call = fc.record({ start: moment, moves: fc.array(move, { minLength: 1, maxLength: 3 }), patience });
const shape = fc.record({ capacity: fc.nat(2), closesAt: maybe(moment) });

test('on any schedule each value that was sent arrives once, and nobody waits who could go on', () =>
  fc.assert(
    fc.asyncProperty(
      fc.tuple(shape, shape),
      fc.array(call, { size: 'medium', maxLength: 30 }),
      abortTimes,
      async (shapes, calls, times) => {
        const clock = new VirtualClock();
        const { signals, optionsFor } = scheduleAborts(clock, times);
        const channels = shapes.map(({ capacity, closesAt }) => {
          const channel = new Channel({ capacity, clock });
          if (closesAt !== undefined) clock.after(closesAt, () => channel.close());
          return channel;
        });
        const [sent, received] = range(2).map(() => channels.map(() => []));
        const waiting = new Set<{ channel: number; sends: boolean }[]>();

        // A call with one move is a plain send or receive, and one with more is a select.
        async function perform(moves, value, options) {
          const cases = moves.map(({ channel, sends }) =>
            sends ? channels[channel].sending(value) : channels[channel],
          );
          if (moves.length > 1) return select({ ...cases }, options);
          const [{ channel, sends }] = moves;
          return { name: 0, ...(await (sends ? channels[channel].send(value, options) : cases[0].receive(options))) };
        }
        const outcomes = calls.map(async ({ start, moves, patience }, id) => {
          await clock.sleep(start);
          const options = optionsFor(patience);
          waiting.add(moves);
          try {
            const { name, value, done } = await perform(moves, id, options);
            const { channel, sends } = moves[name];
            if (sends) sent[channel].push(id);
            else if (!done) received[channel].push(value);
          } catch (error) {
            assert.ok(gaveUp(error, options) || error.code === 'OutOfOrder', error);
          }
          waiting.delete(moves);
        });
        const all = watch(Promise.all(outcomes));

        do {
          await clock.advance(1);
          for (const moves of waiting) {
            const others = [...waiting].filter((other) => other !== moves).flat();
            for (const { channel, sends } of moves) {
              assert.equal(channels[channel].closed, false);
              assert.equal(channels[channel].size, sends ? shapes[channel].capacity : 0);
              assert.ok(!others.some((other) => other.channel === channel && other.sends !== sends));
            }
          }
        } while (clock.pending > 0);
        for (const channel of channels) channel.close();
        await turn();
        assert.ifError(all.error);
        assert.equal(all.state, 'resolved');
        for (const [index, channel] of channels.entries()) {
          assert.deepEqual([...received[index], ...(await drain(channel))], sent[index]);
        }
        assertNoLeaks(clock, ...signals);
      },
    ),
  ));
