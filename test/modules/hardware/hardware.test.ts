import assert from 'node:assert/strict';
import { test } from 'node:test';
import { hardware } from 'gopi/hardware';
import { simulated } from 'gopi/testing';
import { hardwareContract } from '../../contract/hardware.js';
import { openApp } from '../../support/apps.js';
import { needsLinux } from '../../support/headers.js';

hardwareContract('simulator', ['-sim']);

const open = async (t, ...args) => (await openApp(t, { modules: [hardware], args: ['-sim', ...args] })).hardware;

test('a pin is a BCM number or a name, and a header position is never mistaken for one', async (t) => {
  const machine = await open(t);
  const pins = [17, '17', 'GPIO17', 'gpio17', 'BCM17', 'PIN11', ' pin11 '].map((pin) => machine.pinNumber(pin));
  assert.deepEqual(new Set(pins), new Set([17]));
  assert.equal(machine.pinNumber(11), 11);
  for (const bad of [-1, 1.5, NaN, '', 'P11', 'GPIO', null, undefined]) {
    assert.throws(() => machine.pinNumber(bad), { code: 'BadParameter', message: /such as GPIO17 or PIN11/ });
  }
});

test('a power pin is refused by what it is', async (t) => {
  const machine = await open(t);
  for (const [pin, what] of Object.entries({ PIN1: '3V3', PIN2: '5V', PIN39: 'GND', gnd: 'GND' })) {
    assert.throws(() => machine.pinNumber(pin), {
      code: 'BadParameter',
      message: new RegExp(`${what}.* a power pin.*gopi pinout`),
    });
  }
});

test('the 40-pin header has each of GPIO0 to GPIO27 once, and its power pins in place', async (t) => {
  const { header } = await open(t);
  const at = (name) => header.filter((position) => position.name === name).map(({ physical }) => physical);
  assert.deepEqual(
    header.flatMap(({ pin }) => pin ?? []).sort((a, b) => a - b),
    [...Array(28).keys()],
  );
  assert.deepEqual(
    [at('3V3'), at('5V'), at('GND')],
    [
      [1, 17],
      [2, 4],
      [6, 9, 14, 20, 25, 30, 34, 39],
    ],
  );
});

test('the two 26-pin headers differ at three positions', async (t) => {
  for (const [revision, expected] of [
    ['0003', [0, 1, 21]],
    ['1000002', [0, 1, 21]],
    ['000e', [2, 3, 27]],
  ]) {
    const machine = await open(t, `-sim.revision=${revision}`);
    assert.deepEqual(
      ['PIN3', 'PIN5', 'PIN13'].map((pin) => machine.pinNumber(pin)),
      expected,
    );
    assert.throws(() => machine.pinNumber('PIN29'), /not on this board's header of 26 pins/);
  }
});

test('pins are reserved all or none, and a stale release frees nothing', async (t) => {
  const machine = await open(t);
  const release = machine.reservePins([9, 10], 'spi');
  assert.throws(() => machine.reservePins([8, 'PIN19'], 'lamp'), {
    code: 'Busy',
    message: /GPIO10 is in use by "spi"/,
  });
  assert.deepEqual(
    [8, 9].map((pin) => machine.pinOwner(pin)),
    [null, 'spi'],
  );
  release();
  machine.reservePins([9], 'lamp');
  release();
  assert.deepEqual(
    [9, 10].map((pin) => machine.pinOwner(pin)),
    ['lamp', null],
  );
});

test("GOPI_SIM=1 simulates, and a test sets the board's readings", async (t) => {
  const { hardware: machine } = await openApp(t, { modules: [hardware], env: { GOPI_SIM: '1' } });
  Object.assign(simulated(machine), { temperatureCelsius: 82, underVoltage: true });
  assert.deepEqual([machine.simulated, machine.temperatureCelsius(), machine.underVoltage()], [true, 82, true]);
});

test('the simulator is never a silent fallback', { skip: needsLinux }, async (t) => {
  const real = await openApp(t, { modules: [hardware] });
  assert.throws(() => simulated(real.hardware), /not simulated.*-sim/);
  const platform = Object.getOwnPropertyDescriptor(process, 'platform');
  t.after(() => Object.defineProperty(process, 'platform', platform));
  Object.defineProperty(process, 'platform', { value: 'darwin' });
  await assert.rejects(openApp(t, { modules: [hardware] }), /this is darwin.*use -sim/);
  assert.equal((await open(t)).simulated, true);
});
