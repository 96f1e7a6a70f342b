import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { defineModule } from 'gopi';

/**
 * What every watchdog back end must do. `open(t, modules)` gives `{ app, wait, expired }` with a timeout of 2 s:
 * `wait(ms)` lets time pass, and `expired()` and `isArmed(driver)` ask the other side.
 */
export function watchdogContract(name, open, isArmed) {
  describe(`watchdog contract: ${name}`, () => {
    test('a healthy app, even one with a warning, keeps it fed, and a clean close disarms it', async (t) => {
      const { app, wait, expired } = await open(t);
      app.health.raise('dust', 'warning', 'Dusty');
      await wait(7000);
      assert.deepEqual([isArmed(app.watchdog), expired(), app.watchdog.timeout], [true, false, 2000]);
      await app.close();
      await wait(5000);
      assert.deepEqual([isArmed(app.watchdog), expired()], [false, false]);
    });

    test('a short error does no harm, and a lasting one resets the machine', async (t) => {
      const { app, wait, expired } = await open(t);
      app.health.raise('sensor', 'error', 'Gone');
      await wait(1000);
      app.health.resolve('sensor');
      await wait(4000);
      assert.equal(expired(), false);
      app.health.raise('sensor', 'error', 'Gone');
      await wait(3000);
      assert.equal(expired(), true);
      assert.match(app.log.at(-1), /Not feeding the watchdog/);
    });

    test('an app that fails leaves it armed, and its successor takes it over', async (t) => {
      const { app } = await open(t);
      await assert.rejects(app.run({ main: () => assert.fail('bug') }));
      await app.close();
      assert.deepEqual([isArmed(app.watchdog), /stays armed.* within 2s/.test(app.log.join())], [true, true]);
      const next = await open(t);
      await next.wait(5000);
      assert.equal(next.expired(), false);
    });

    test('it is not armed until every module has opened', async (t) => {
      const seen = [];
      const later = defineModule({
        name: 'later',
        requires: ['watchdog'],
        open: ({ watchdog }) => void seen.push(isArmed(watchdog)),
      });
      const { app } = await open(t, [later]);
      assert.deepEqual([seen, isArmed(app.watchdog)], [[false], true]);
    });
  });
}
