// A simulated board that `hardwareService` shares, in a thread of its own, since its clients block theirs.
import { workerData } from 'node:worker_threads';
import { defineModule } from 'gopi';
import { hardwareService } from 'gopi/remote';
import { simulated } from 'gopi/testing';
import { openApp } from './apps.js';
import { simulatedI2c, simulatedSpi } from './simulated-buses.js';
import { simulatedWires } from './simulated-gpio.js';

const { port, flag } = workerData;
const endings = [];
const t = { after: (step) => endings.push(step) };

const world = {
  things: [],
  async start(args) {
    for (const step of endings.splice(0).reverse()) await step();
    const buses = { i2c: await simulatedI2c(t), spi: await simulatedSpi(t) };
    const tracedBuses = defineModule({
      name: 'test/traced-buses',
      requires: ['hardware', 'i2c', 'spi'],
      open({ hardware }) {
        for (const [kind, { app }] of Object.entries(buses)) hardware.using(kind, app.hardware.backends[kind]);
      },
    });
    const modules = [tracedBuses, hardwareService];
    const app = await openApp(t, { modules, args: ['-sim', '-input.open=false', '-rpc.port=0', ...args] });
    const [gpio, pwm] = [simulatedWires(simulated(app.gpio)), simulated(app.pwm)];
    Object.assign(world, { app, gpio, pwm, i2c: buses.i2c.wires, spi: buses.spi.wires });
    return app.rpcServer.address;
  },
  plug: (description) => world.things.push(simulated(world.app.input).plug(description)) - 1,
  occupy: (device) => world.things.push(world.things[device].occupy()) - 1,
  overflow: (device, calls) => world.things[device].overflow(() => calls.forEach(perform)),
};

function perform([path, args]) {
  const words = path.split('.');
  const owner = words.slice(0, -1).reduce((object, word) => object[word], world);
  const member = owner[words.at(-1)];
  return typeof member === 'function' ? member.apply(owner, args) : member;
}

port.on('message', async (call) => {
  try {
    const value = await perform(call);
    port.postMessage({ value: typeof value === 'function' ? undefined : value });
  } catch (error) {
    port.postMessage({ error: error.stack });
  }
  Atomics.store(flag, 0, 1);
  Atomics.notify(flag, 0);
});
