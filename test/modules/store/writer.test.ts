import assert from 'node:assert/strict';
import { test } from 'node:test';
import { VirtualClock } from 'gopi/testing';
import { Writer } from '../../../modules/store/writer.js';
import { fc } from '../../support/property.js';

const PERIOD = 1000;

// The stored value is the number of changes. Each write takes the next of `outcomes`, and later ones succeed.
function writerOnSlowDisk(outcomes) {
  const clock = new VirtualClock();
  const state = { changes: 0, stored: 0, writing: 0, overlaps: 0, starts: [], raised: false };
  const destination = {
    path: 'file',
    async write(text) {
      const { takes = 10, fails = false } = outcomes[state.starts.length] ?? {};
      state.starts.push(clock.now());
      state.overlaps += state.writing++;
      await clock.sleep(takes);
      state.writing--;
      if (fails) throw Object.assign(new Error('full'), { changes: Number(text) });
      state.stored = Number(text);
    },
  };
  const health = { raise: () => (state.raised = true), resolve: () => (state.raised = false) };
  const writer = new Writer(destination, () => String(state.changes), { clock, period: PERIOD, health });
  const change = () => (state.changes++, writer.changed());
  return { clock, state, writer, change };
}

const outcomes = fc.array(fc.record({ takes: fc.nat(1500), fails: fc.boolean() }));
const schedules = (...actions) => fc.array(fc.oneof(fc.constantFrom(...actions), fc.nat(1200)), { size: 'medium' });

test('whatever the schedule, a flush tells the truth, all is written in the end, and no timer is left', async () => {
  await fc.assert(
    fc.asyncProperty(outcomes, schedules('change', 'flush'), async (outcomes, schedule) => {
      const { clock, state, writer, change } = writerOnSlowDisk(outcomes);
      const verdicts = [];
      for (const step of schedule) {
        if (step === 'change') change();
        else if (step !== 'flush') await clock.advance(step);
        else {
          const [wanted, index] = [state.changes, verdicts.push('stranded') - 1];
          writer.flush().then(
            () => (verdicts[index] = state.stored >= wanted),
            (error) => (verdicts[index] = error.changes >= wanted && state.raised),
          );
        }
      }
      await clock.advance('1h');
      assert.ok(
        verdicts.every((verdict) => verdict === true),
        verdicts.join(),
      );
      assert.deepEqual([state.stored, state.overlaps, state.raised, clock.pending], [state.changes, 0, false, 0]);
    }),
  );
});

test('without a flush, writes are at least a period apart', async () => {
  await fc.assert(
    fc.asyncProperty(outcomes, schedules('change'), async (outcomes, schedule) => {
      const { clock, state, change } = writerOnSlowDisk(outcomes);
      for (const step of schedule) await (step === 'change' ? change() : clock.advance(step));
      await clock.advance('1h');
      assert.equal(state.stored, state.changes);
      for (const [index, start] of state.starts.slice(1).entries()) assert.ok(start - state.starts[index] >= PERIOD);
    }),
  );
});

test('a burst after a quiet spell is one write, 100 ms later, and flushes that wait together share one', async () => {
  const { clock, state, writer, change } = writerOnSlowDisk([]);
  for (let count = 0; count < 100; count++) change();
  await clock.advance(105);
  const flushes = Array.from({ length: 100 }, () => (change(), writer.flush()));
  await clock.advance('1h');
  await Promise.all(flushes);
  assert.deepEqual([state.starts, state.stored], [[100, 110], 200]);
});
