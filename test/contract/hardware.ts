import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { hardware } from 'gopi/hardware';
import { openApp } from '../support/apps.js';
import { until } from '../support/async.js';

/** What every hardware back end must do. */
export function hardwareContract(name, args) {
  describe(`hardware contract: ${name}`, () => {
    const open = async (t) => (await openApp(t, { modules: [hardware], args })).hardware;

    test('describes a board with memory and a header to name pins by', async (t) => {
      const { board, header } = await open(t);
      assert.match(board.model, /\S/);
      assert.ok(board.memoryMB >= 256);
      assert.deepEqual(header[10], { physical: 11, name: 'GPIO17', pin: 17 });
    });

    test('has an uptime that grows, and readings of the right kinds', async (t) => {
      const machine = await open(t);
      const first = machine.uptime();
      await until(() => machine.uptime() > first);
      assert.deepEqual(
        machine.loadAverage().map((load) => load >= 0),
        [true, true, true],
      );
      assert.ok(machine.temperatureCelsius() === null || Math.abs(machine.temperatureCelsius()) < 150);
      assert.ok([true, false, null].includes(machine.underVoltage()));
      assert.ok(Number.isInteger(machine.numberOfDisplays()));
    });
  });
}
