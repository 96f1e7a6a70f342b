import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { Backoff, retry, TaskGroup } from 'gopi/sync';
import { VirtualClock } from 'gopi/testing';
import { fc } from '../../support/property.js';
import { assertNoLeaks, maybe, moment, range, watch } from './support.js';

describe('a task group', () => {
  test('cancels the rest at the first error, and waits for them', async () => {
    const clock = new VirtualClock();
    const group = new TaskGroup({ limit: 2 });
    group.run(({ signal }) => clock.sleep('1h', { signal }).finally(() => clock.sleep(5)), 'slow');
    group.run(() => clock.sleep(1).then(() => assert.fail('broken')));
    let started = false;
    group.run(() => (started = true));
    const outcome = watch(group.wait());
    await clock.advance(5);
    assert.deepEqual([outcome.state, group.running], ['waiting', ['slow']]);
    await clock.advance(1);
    assert.deepEqual([outcome.error.message, started], ['broken', false]);
  });

  test('can collect every error, and gives each task its own outcome', async () => {
    const group = new TaskGroup({ onError: 'collect', limit: 1 });
    for (const message of ['one', 'two']) group.run(() => assert.fail(message));
    assert.equal(await group.run(() => 3), 3);
    await assert.rejects(group.wait(), { code: 'Compound', message: /one\n.*two/ });
  });

  test('is cancelled by await using, which is no failure', async () => {
    const clock = new VirtualClock();
    let task;
    {
      await using group = new TaskGroup();
      task = group.run((context) => clock.sleep('1h', context));
    }
    await assert.rejects(task, { name: 'AbortError' });
    assertNoLeaks(clock);
  });

  test('refuses bad input', () => {
    for (const options of [{ limit: 0 }, { onError: 'ignore' }, { limits: 1 }]) {
      assert.throws(() => new TaskGroup(options), { code: 'BadParameter' });
    }
    assert.throws(() => new TaskGroup().run('task'), { code: 'BadParameter' });
  });

  const tasks = fc.array(fc.record({ delay: moment, fails: fc.nat(5).map((number) => number === 0) }));
  const modes = fc.record({ limit: fc.integer({ min: 1, max: 4 }), onError: fc.constantFrom('cancel', 'collect') });

  test('on any schedule starts tasks in order within the limit, and reports what failed', () =>
    fc.assert(
      fc.asyncProperty(tasks, modes, maybe(moment), async (plans, options, abortAt) => {
        const clock = new VirtualClock();
        const controller = new AbortController();
        if (abortAt !== undefined) clock.after(abortAt, () => controller.abort());
        const group = new TaskGroup({ ...options, signal: controller.signal });
        const [started, errors] = [[], []];
        let [running, most, completed] = [0, 0, 0];
        for (const [index, { delay, fails }] of plans.entries()) {
          group.run(async (context) => {
            started.push(index);
            most = Math.max(most, ++running);
            await clock.sleep(delay, context).finally(() => running--);
            completed++;
            if (fails) throw errors[errors.push(new Error(`task ${index}`)) - 1];
          });
        }
        const outcome = watch(group.wait().finally(() => assert.equal(running, 0)));
        await clock.advance('1s');
        const expected = errors.length === 0 && completed < plans.length ? [controller.signal.reason] : errors;
        assert.equal(outcome.state, expected.length > 0 ? 'rejected' : 'resolved');
        assert.deepEqual(outcome.error?.errors ?? (outcome.error ? [outcome.error] : []), expected);
        assert.deepEqual(started, range(group.signal.aborted ? started.length : plans.length));
        assert.equal(most, Math.min(options.limit, plans.length));
        assertNoLeaks(clock, controller.signal);
      }),
    ));
});

describe('a backoff', () => {
  test('grows to its limit and stays there, until it is reset', () => {
    const backoff = new Backoff({ initial: '1s', max: '10s', factor: 3, jitter: 0 });
    const waits = range(2000).map(() => backoff.next());
    assert.deepEqual([...waits.slice(0, 4), waits.at(-1), backoff.attempts], [1000, 3000, 9000, 10_000, 10_000, 2000]);
    backoff.reset();
    assert.equal(backoff.next(), 1000);
  });

  test('lets chance shorten a wait', () => {
    assert.deepEqual(
      [0, 0.5].map((chance) => new Backoff({ random: () => chance }).next()),
      [1000, 900],
    );
  });

  test('refuses bad options', () => {
    for (const options of [{ initial: 0 }, { max: 1 }, { factor: 0.5 }, { jitter: 2 }, { first: 1 }]) {
      assert.throws(() => new Backoff(options), { code: 'BadParameter' });
    }
  });
});

describe('retry', () => {
  async function attempt(options, succeedsAt = Infinity) {
    const clock = new VirtualClock();
    const times = [];
    const task = () => (times.push(clock.now()) === succeedsAt ? 'done' : assert.fail(`failure ${times.length}`));
    const outcome = watch(retry(task, { clock, backoff: { initial: 10, jitter: 0 }, ...options }));
    await clock.advance('1h');
    return { ...outcome, times };
  }

  test('waits longer each time, and reports each retry', async () => {
    const retries = [];
    const { value, times } = await attempt({ onRetry: (error, ...rest) => retries.push([error.message, ...rest]) }, 3);
    assert.deepEqual([value, times], ['done', [0, 10, 30]]);
    assert.deepEqual(retries, [
      ['failure 1', 1, 10],
      ['failure 2', 2, 20],
    ]);
  });

  test('throws the last error when the attempts run out or the error is not worth another', async () => {
    assert.equal((await attempt({})).error.message, 'failure 5');
    assert.equal((await attempt({ attempts: 1 })).error.message, 'failure 1');
    assert.equal((await attempt({ retryIf: ({ message }) => message !== 'failure 2' })).error.message, 'failure 2');
  });

  test('gives the last error as the cause of a timeout', async () => {
    const { error, times } = await attempt({ attempts: Infinity, timeout: 50 });
    assert.deepEqual([error.code, error.cause.message, times], ['DeadlineExceeded', 'failure 3', [0, 10, 30]]);
  });

  test('does not lose a success that comes after the timeout', async () => {
    const clock = new VirtualClock();
    const outcome = watch(retry(({ signal }) => clock.sleep(9).then(() => signal.aborted), { clock, timeout: 1 }));
    await clock.advance(9);
    assert.equal(outcome.value, true);
  });

  test('refuses bad options before the first attempt', async () => {
    for (const options of [{ attempts: 0 }, { retryIf: true }, { onRetry: 1 }, { backoff: { factor: 0 } }]) {
      const { error, times } = await attempt(options);
      assert.deepEqual([error.code, times], ['BadParameter', []]);
    }
  });
});
