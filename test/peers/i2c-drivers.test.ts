import assert from 'node:assert/strict';
import { test } from 'node:test';
import { npmDrivers } from '../contract/npm-drivers.js';
import { simulatedI2c } from '../support/simulated-buses.js';
import { peer } from './index.js';

npmDrivers('simulator', simulatedI2c);

test("the adapter has every method of i2c-bus's two classes", async (t) => {
  const [theirs, ours] = [peer('i2c-bus').openSync(1), (await simulatedI2c(t)).i2c.i2cBus()];
  const methods = (object) => Object.getOwnPropertyNames(Object.getPrototypeOf(object)).sort();
  assert.deepEqual(methods(ours), methods(theirs));
  assert.deepEqual(methods(ours.promisifiedBus()), methods(theirs.promisifiedBus()));
});
