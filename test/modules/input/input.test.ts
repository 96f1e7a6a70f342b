import assert from 'node:assert/strict';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { GopiError } from 'gopi';
import { VirtualClock } from 'gopi/testing';
import { Input } from '../../../modules/input/input.js';
import { LinuxInput } from '../../../modules/input/linux.js';
import { SimulatedInput } from '../../../modules/input/simulated.js';
import { memoryLogger } from '../../support/apps.js';
import { drain, until } from '../../support/async.js';
import { scratchFolder } from '../../support/files.js';
import { brief, collect, openSimulated } from '../../support/input.js';

const names = (devices) => devices.map(({ name }) => name);

function driverOn(t, makeBackend) {
  const [clock, { logger, lines }] = [new VirtualClock(), memoryLogger()];
  const backend = makeBackend({ clock, logger });
  const driver = new Input(backend, { clock, logger, exclusive: false });
  t.after(() => driver.close());
  return { driver, backend, clock, lines };
}

test('a bare subscription hears a simulated key, and ends with the app', async (t) => {
  const { app, input, sim } = await openSimulated(t);
  const events = input.subscribe();
  sim.tap('KEY_LEFTCTRL', 'KEY_C');
  assert.equal(sim.keyboard.grabbed, false);
  await app.close();
  const expected = ['keypress KEY_LEFTCTRL', 'keypress KEY_C', 'keyrelease KEY_C', 'keyrelease KEY_LEFTCTRL'];
  assert.deepEqual((await drain(events)).map(brief), expected);
  assert.throws(() => input.open(), { code: 'OutOfOrder' });
  assert.throws(() => input.add({ type: 'remote' }), { code: 'OutOfOrder' });
});

test('a list of buses means those buses, not their numbers combined', async (t) => {
  const { input, sim } = await openSimulated(t, ['-input.bus', 'PCI, isapnp', '-input.type=mouse,Remote']);
  for (const bus of ['pci', 'isapnp', 'usb']) sim.plug({ type: 'mouse', bus, name: bus });
  sim.plug({ type: 'joystick', bus: 'pci' });
  assert.deepEqual(names(input.devices), ['pci', 'isapnp']);
});

test('a mistyped flag lists what it takes', async (t) => {
  await assert.rejects(openSimulated(t, ['-input.type=keybord']), {
    message: /-input.type cannot be "keybord".*"keyboard"/,
  });
  await assert.rejects(openSimulated(t, ['-input.bus=any,serial']), {
    message: /-input.bus cannot be "serial".*"usb"/,
  });
});

test('a filter that finds nothing says what there is', async (t) => {
  const { app, input, sim } = await openSimulated(t, ['-input.name=Scanner']);
  assert.match(
    app.log.join('\n'),
    /warn No input device has name "Scanner"\. There is "Simulated keyboard".*Plug it in/,
  );
  assert.throws(() => input.device({ type: 'mouse' }), { code: 'NotFound', message: /type mouse.*Plug it in/ });
  sim.plug({ type: 'keyboard', name: 'SCANNER ' });
  const pattern = /scan/gi;
  assert.equal(input.device({ name: pattern }), input.device({ name: pattern }));
  assert.equal(input.device({ name: 'sim/event1' }).matches({ type: ['mouse', 'keyboard'], bus: 'virtual' }), true);
  assert.equal(input.devices[0].matches({ name: 'scan' }), false);
});

test('an app that chooses gets only new devices from open, and later ones until its signal aborts', async (t) => {
  const { input, sim } = await openSimulated(t, ['-input.open=false']);
  const stop = new AbortController();
  sim.plug({ type: 'mouse', name: 'one' });
  assert.deepEqual(names(input.open({ type: 'mouse', signal: stop.signal })), ['one']);
  sim.plug({ type: 'mouse', name: 'two' });
  stop.abort();
  sim.plug({ type: 'mouse', name: 'three' });
  assert.deepEqual(names(input.devices), ['one', 'two']);
  assert.deepEqual(names(input.open({ type: 'mouse' })), ['three']);
});

test('a device that the app closed stays closed while others come and go', async (t) => {
  const { input, sim } = await openSimulated(t);
  const [keyboard] = input.devices;
  keyboard.close();
  keyboard.close();
  sim.plug('mouse').unplug();
  input.open({ type: 'joystick' });
  assert.deepEqual(input.devices, []);
  assert.throws(() => keyboard.setExclusive(true), { code: 'OutOfOrder', message: /closed or unplugged/ });
  assert.deepEqual(names(input.open()), ['Simulated keyboard']);
});

test('an exclusive open grabs devices that were open already, and all of them or none', async (t) => {
  const { input, sim } = await openSimulated(t, ['-input.type=keyboard']);
  const [free, busy] = [sim.plug('mouse'), sim.plug('mouse')];
  const letGo = busy.occupy();
  assert.throws(() => input.open({ exclusive: true }), { code: 'Busy' });
  assert.deepEqual([sim.keyboard.grabbed, free.grabbed, input.devices.length], [false, false, 1]);
  letGo();
  assert.equal(input.open({ exclusive: true }).length, 2);
  assert.deepEqual([sim.keyboard.grabbed, free.grabbed, sim.plug('remote').grabbed], [true, true, true]);
});

test('a listener can close the device that it hears, and the key is still released', async (t) => {
  const { input, sim } = await openSimulated(t);
  input.listen((event) => event.device.close());
  const events = collect(input);
  input.changes.listen((change) => events.push(change.type));
  sim.keyboard.press('KEY_A');
  assert.deepEqual(events, ['keypress KEY_A', 'keyrelease KEY_A', 'removed']);
});

test('releasing one Shift leaves the other, and setting a lock twice leaves it set', async (t) => {
  const { input, sim } = await openSimulated(t);
  const [device] = input.devices;
  sim.keyboard.press('KEY_LEFTSHIFT');
  sim.tap('KEY_RIGHTSHIFT');
  for (const capsLock of [true, true]) device.setKeyState({ capsLock, numLock: false });
  const on = Object.keys(device.keyState).filter((name) => device.keyState[name]);
  assert.deepEqual(on, ['shift', 'leftShift', 'capsLock']);
});

test('a user-made device joins the stream whatever the flags, and releases its keys on close', async (t) => {
  const { input } = await openSimulated(t, ['-input.open=false']);
  const [events, changes] = [collect(input), collect(input.changes, ({ type }) => type)];
  const remote = input.add({ type: 'remote', name: 'Knobs', ranges: { ABS_VOLUME: { min: 0, max: 11 } } });
  assert.equal(input.device({ name: 'knobs' }), remote.device);
  remote.release('KEY_OK');
  remote.press('KEY_OK');
  remote.move({ ABS_VOLUME: 11 });
  remote.close();
  assert.deepEqual(events, ['keypress KEY_OK', 'absposition ABS_VOLUME=11', 'keyrelease KEY_OK']);
  assert.deepEqual(changes, ['added', 'removed']);
  assert.throws(() => remote.press('KEY_OK'), { code: 'OutOfOrder' });
});

test('a bad value is refused with its cause and a fix', async (t) => {
  const { input, sim } = await openSimulated(t);
  const [device] = input.devices;
  const screen = sim.plug({ type: 'touchscreen', ranges: { ABS_X: { min: 0, max: 99 } } });
  for (const [action, message] of [
    [() => sim.tap('KEY_ENTR'), /Did you mean KEY_ENTER\?/],
    [() => sim.tap('a'), /Did you mean KEY_A\?/],
    [() => sim.tap(768), /from 0 to 767/],
    [() => sim.tap('BTN_LEFT'), /has no BTN_LEFT\. Add it to its keys/],
    [() => sim.keyboard.touch({ x: 1, y: 1 }), /has no touch surface/],
    [() => sim.keyboard.move({ x: 1 }), /An axis cannot be "x"/],
    [() => screen.touch({ x: 100, y: 1 }), /cannot be 100.*0 to 99/],
    [() => screen.touch({ x: 1, y: 1 }, 64), /A slot cannot be 64/],
    [() => sim.plug('pen'), /type cannot be "pen"/],
    [() => input.add({ type: 'other', ranges: { ABS_X: { min: 1, max: 0 } } }), /at least its min/],
    [() => input.open({ exclusiv: true }), /Did you mean exclusive\?/],
    [() => input.open({ name: 5 }), /text or a RegExp/],
    [() => device.setKeyState({ shift: true }), /"shift" is not an option.*capsLock/],
    [() => device.setPosition({ x: NaN, y: 0 }), /A position cannot be/],
  ]) {
    assert.throws(action, { code: 'BadParameter', message });
  }
});

test('a new device that stays forbidden is warned of once, after udev has had its time', async (t) => {
  class Forbidding extends SimulatedInput {
    open(path) {
      if (path.endsWith('1')) throw new GopiError('PermissionDenied', `No permission to open ${path}.`);
      return super.open(path);
    }
  }
  const { driver, backend, clock, lines } = driverOn(t, ({ clock }) => new Forbidding(clock));
  driver.open();
  for (const type of ['mouse', 'keyboard', 'joystick']) backend.plug({ type });
  assert.deepEqual(lines, []);
  await clock.advance('1m');
  backend.plug({ type: 'remote' });
  assert.deepEqual([lines, clock.pending, driver.devices.length], [['warn No permission to open sim/event1.'], 0, 3]);
});

test('with no input subsystem the error names -sim, and with no devices the app waits for their folder', async (t) => {
  const root = scratchFolder(t);
  const { driver, backend, lines } = driverOn(
    t,
    ({ logger }) => new LinuxInput(logger, join(root, 'dev'), join(root, 'sys')),
  );
  assert.throws(() => driver.open(), { code: 'NotFound', message: /no input subsystem.*use -sim/ });
  mkdirSync(join(root, 'sys'));
  assert.deepEqual([driver.open(), lines], [[], []]);
  let notices = 0;
  t.after(backend.watch(() => notices++));
  mkdirSync(join(root, 'dev'));
  await until(() => notices > 0);
});
