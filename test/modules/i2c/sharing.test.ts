import assert from 'node:assert/strict';
import { test } from 'node:test';
import { i2c, RegisterChip } from 'gopi/i2c';
import { simulated } from 'gopi/testing';
import { openApp } from '../../support/apps.js';

async function open(t) {
  const app = await openApp(t, { modules: [i2c], args: ['-sim'] });
  const deviceOn = (bus, value) => {
    simulated(app.i2c).attach(0x20, new RegisterChip({ 0: [value] }), { bus });
    return app.i2c.device(0x20, { bus });
  };
  return { app, first: deviceOn(1, 0x11), second: deviceOn(3, 0x99) };
}

test('a traffic listener that reads another bus does not change the answer on its way', async (t) => {
  const { app, first, second } = await open(t);
  const heard = [];
  app.i2c.listen(({ bus }) => bus === 1 && heard.push(second.readUint8Sync(0)));
  assert.deepEqual([first.readUint8Sync(0), heard], [0x11, [0x99]]);
});

test('a sequence that uses the outer device is refused after an await too, and other tasks just wait', async (t) => {
  const { first, second } = await open(t);
  const mistaken = first.exclusive(async (own) => {
    await own.write([0]);
    await second.exclusive(() => first.read(1));
  });
  const patient = first.readUint8(0);
  await assert.rejects(mistaken, { code: 'OutOfOrder', message: /would wait forever/ });
  assert.equal(await patient, 0x11);
});
