import assert from 'node:assert/strict';
import { test } from 'node:test';
import { TaskGroup } from 'gopi/sync';
import { VirtualClock } from 'gopi/testing';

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
