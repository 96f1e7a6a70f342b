import assert from 'node:assert/strict';
import { test } from 'node:test';
import { TaskGroup } from 'gopi/sync';
import { VirtualClock } from 'gopi/testing';
import { turn } from '../../support/async.js';

test("a group's wait can be aborted or run out of time, and the tasks go on", async () => {
  const clock = new VirtualClock();
  const group = new TaskGroup({ clock });
  const controller = new AbortController();
  const result = group.run(({ signal }) => clock.sleep(100, { signal }).then(() => 'done'));
  const refusals = [
    assert.rejects(group.wait({ timeout: 10 }), { code: 'DeadlineExceeded' }),
    assert.rejects(group.wait({ signal: controller.signal }), { name: 'AbortError' }),
  ];
  controller.abort();
  await Promise.all([...refusals, group.wait(), clock.advance(100)]);
  assert.deepEqual([await result, clock.pending], ['done', 0]);
  assert.throws(() => group.run(undefined), { code: 'BadParameter' });
});

test('a wait covers a task that is started by whoever awaited the last one', async () => {
  const group = new TaskGroup();
  void group.run(() => {}).then(() => group.run(() => turn().then(() => assert.fail('second'))).catch(() => {}));
  await assert.rejects(group.wait(), /second/);
});

test('a failure that wait has reported is not thrown again at the end of the block', async () => {
  await using group = new TaskGroup();
  group.run(() => assert.fail('once'));
  await assert.rejects(group.wait(), /once/);
});

test("work that the group's signal cut short is no success, and a controller is no signal", async () => {
  const controller = new AbortController();
  const group = new TaskGroup({ signal: controller.signal });
  group.run(({ signal }) => new VirtualClock().sleep(1, { signal }));
  controller.abort(new Error('too slow'));
  await assert.rejects(group.wait(), /too slow/);
  assert.throws(() => new TaskGroup({ signal: controller }), { code: 'BadParameter' });
});
