// Every hardware contract, through -remote, against a simulated board.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { gpio } from 'gopi/gpio';
import { i2c } from 'gopi/i2c';
import { input } from 'gopi/input';
import { pwm } from 'gopi/pwm';
import { spi } from 'gopi/spi';
import { gpioContract } from '../contract/gpio.js';
import { hardwareContract } from '../contract/hardware.js';
import { i2cContract } from '../contract/i2c.js';
import { inputContract } from '../contract/input.js';
import { pwmContract } from '../contract/pwm.js';
import { spiContract } from '../contract/spi.js';
import { openApp } from '../support/apps.js';
import { take } from '../support/async.js';
import { farBoard, SHARE_ALL } from '../support/far-board.js';

const far = farBoard();
const freshBoard = () => `-remote=${far('start', [...SHARE_ALL, '-share.timeout=1m'])}`;
const methodsOf = (path, call = far) =>
  new Proxy({}, { get: (_, name) => (name === 'then' ? undefined : (...args) => call(`${path}.${name}`, ...args)) });

const bed =
  (module, ...others) =>
  async (t, args = []) => {
    const app = await openApp(t, { modules: [...others, module], args: [freshBoard(), ...args] });
    return { app, [module.type]: app[module.type], wires: methodsOf(module.type) };
  };

function plug(type, name) {
  const device = far('plug', { type, name, bus: 'usb' });
  let unseen;
  const controls = methodsOf(`things.${device}`, (path, ...args) => unseen?.push([path, args]) ?? far(path, ...args));
  const special = {
    get leds() {
      return controls.leds();
    },
    get grabbed() {
      return controls.grabbed();
    },
    occupy: () => far.bind(null, `things.${far('occupy', device)}`),
    overflow(action) {
      unseen = [];
      action();
      far('overflow', device, unseen);
      unseen = undefined;
    },
  };
  return Object.setPrototypeOf(special, controls);
}

hardwareContract('remote', [freshBoard()]);
gpioContract('remote', async (t) => {
  const opened = await bed(gpio)(t);
  // An edge can follow the answer to the write that caused it, but comes before the next answer.
  const pause = () => opened.app.hardware.uptime();
  return { ...opened, wires: Object.setPrototypeOf({ pause }, opened.wires) };
});
i2cContract('remote', bed(i2c, gpio));
spiContract('remote', bed(spi, gpio));
pwmContract('remote', async (t) => ({
  ...(await bed(pwm)(t)),
  wire(pin) {
    const signal = far('pwm.waveform', pin);
    const times = signal && [signal.pulseWidth, signal.period].map((ms) => Math.round(ms * 1e6)).join('/');
    return signal?.polarity === 'inversed' ? `${times} inversed` : times;
  },
}));
describe('input contract: remote', () =>
  inputContract({ open: async (t, args) => ({ ...(await bed(input)(t, args)), plug }) }));

test('an app that stalls holds the server back, and then has every edge or its count', async (t) => {
  const { app, wires } = await bed(gpio)(t);
  const button = app.gpio.input(17, { edge: 'both' });
  const edges = button.subscribe();
  for (let count = 1; count <= 6000; count++) wires.drive(17, count % 2);
  assert.equal(button.read(), 0);
  const sequences = [];
  while (sequences.at(-1) !== 6000) sequences.push((await take(edges, 1))[0].sequence);
  assert.deepEqual([sequences.length, edges.dropped, sequences[0]], [1024, 4976, 4977]);
});

test('a flag that only the server can act on is refused', async (t) => {
  await assert.rejects(bed(gpio)(t, ['-gpio.backend=registers']), { code: 'NotImplemented', message: /gopi serve/ });
});
