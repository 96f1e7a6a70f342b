// What every input back end must do. `world.open(t, args)` gives `{ app, plug }`, and `plug(type, name)` resolves to
// a device with the simulator's controls.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { drain, until } from '../support/async.js';
import { brief, collect } from '../support/input.js';

const NAME = 'Contract device';
const isTouch = (line) => line.startsWith('touch');

export function inputContract(world) {
  async function start(t, type, args = []) {
    const { app, plug } = await world.open(t, ['-input.name', NAME, ...args]);
    const events = collect(app.input, (event) => event);
    const outside = await plug(type, NAME);
    const device = await until(() => app.input.devices[0]);
    const heard = async (count) => (await until(() => events.length >= count), events.map(brief));
    return { app, plug, outside, device, events, heard };
  }

  test('keys come with their codes, modifiers, scan codes and monotonic times', async (t) => {
    const { app, outside, device, events, heard } = await start(t, 'keyboard');
    assert.deepEqual([device.name, device.types, device.bus], [NAME, ['keyboard'], 'usb']);
    const before = Math.floor(app.clock.now());
    outside.press('KEY_LEFTSHIFT');
    outside.press('KEY_A', { scanCode: 0x70004 });
    outside.press('KEY_A');
    outside.release('KEY_LEFTSHIFT');
    const expected = ['keypress KEY_LEFTSHIFT', 'keypress KEY_A', 'keyrepeat KEY_A', 'keyrelease KEY_LEFTSHIFT'];
    assert.deepEqual(await heard(4), expected);
    assert.deepEqual(
      events.map((event) => event.keyState.shift),
      [true, true, true, false],
    );
    assert.deepEqual([events[1].keyCode, events[1].scanCode, events[2].scanCode], [30, 0x70004, undefined]);
    assert.equal(events[0].device, device);
    assert.ok(events[0].timestamp >= before && events[3].timestamp <= app.clock.now());
    assert.deepEqual(device.heldKeys, ['KEY_A']);
  });

  test("a mouse's movements add up, and none is reported twice", async (t) => {
    const { outside, device, events, heard } = await start(t, 'mouse');
    device.setPosition({ x: 100, y: 100 });
    outside.move({ REL_X: 5, REL_Y: -3 });
    outside.move({ REL_X: 1 });
    outside.move({ REL_WHEEL: -1 });
    outside.press('BTN_LEFT');
    assert.deepEqual((await heard(4)).slice(2), ['relposition REL_WHEEL=-1', 'keypress BTN_LEFT']);
    assert.deepEqual(
      events.map((event) => event.relative),
      [{ x: 5, y: -3 }, { x: 1, y: 0 }, { x: 0, y: 0 }, undefined],
    );
    assert.deepEqual([device.type, events[3].position], ['mouse', { x: 106, y: 97 }]);
  });

  test('a joystick reports every axis, and their ranges', async (t) => {
    const { outside, device, heard } = await start(t, 'joystick');
    outside.move({ ABS_X: -32768, ABS_RX: 900 });
    outside.move({ ABS_HAT0X: -1 });
    assert.deepEqual(await heard(2), ['absposition ABS_X=-32768 ABS_RX=900', 'absposition ABS_HAT0X=-1']);
    assert.deepEqual([device.type, device.axes.ABS_RX, device.axes.ABS_Y], ['joystick', 900, 0]);
    assert.deepEqual(device.ranges.ABS_HAT0X, { min: -1, max: 1, fuzz: 0, flat: 0, resolution: 0 });
  });

  test('an overflow leaves no key stuck: the difference is emitted', async (t) => {
    const { app, outside, device, heard } = await start(t, 'keyboard');
    const subscription = app.input.subscribe();
    outside.press('KEY_A');
    await heard(1);
    outside.overflow(() => {
      outside.release('KEY_A');
      outside.press('KEY_B');
    });
    outside.press('KEY_C');
    outside.release('KEY_C');
    assert.deepEqual((await heard(5)).slice(1), [
      'keyrelease KEY_A',
      'keypress KEY_B',
      'keypress KEY_C',
      'keyrelease KEY_C',
    ]);
    assert.deepEqual([device.heldKeys, subscription.dropped], [['KEY_B'], 1]);
    assert.match(app.log.join('\n'), /Events of "Contract device" .* were lost/);
  });

  test('fingers keep their slots, also across an overflow', async (t) => {
    const { outside, device, events } = await start(t, 'touchscreen');
    const touches = (count) => until(() => events.map(brief).filter(isTouch).length >= count);
    outside.touch({ x: 10, y: 20 });
    outside.touch({ x: 30, y: 40 }, 1);
    outside.touch({ x: 50, y: 60 }, 2);
    await touches(3);
    outside.overflow(() => {
      outside.lift(0);
      outside.lift(2);
      outside.touch({ x: 70, y: 80 }, 2);
      outside.touch({ x: 31, y: 40 }, 1);
    });
    await touches(7);
    // The kernel does not name the slot again here, so it must have been queried.
    outside.touch({ x: 32, y: 41 }, 1);
    await touches(8);
    assert.deepEqual(events.map(brief).filter(isTouch), [
      ...['touchpress 0 10,20', 'touchpress 1 30,40', 'touchpress 2 50,60'],
      ...['touchrelease 0 10,20', 'touchposition 1 31,40', 'touchrelease 2 50,60', 'touchpress 2 70,80'],
      'touchposition 1 32,41',
    ]);
    assert.deepEqual([device.type, device.ranges.ABS_MT_POSITION_X.max], ['touchscreen', 799]);
    await outside.unplug();
    await touches(10);
    assert.deepEqual(events.map(brief).filter(isTouch).slice(8), ['touchrelease 1 32,41', 'touchrelease 2 70,80']);
  });

  test('unplugging releases the keys and is an event, and the device is matched again when it returns', async (t) => {
    const { app, plug, outside, device, heard } = await start(t, 'keyboard');
    const changes = collect(app.input.changes, (change) => `${change.type} ${change.device.id}`);
    const own = device.subscribe();
    outside.press('KEY_A');
    await heard(1);
    await outside.unplug();
    assert.deepEqual((await drain(own)).map(brief), ['keypress KEY_A', 'keyrelease KEY_A']);
    assert.deepEqual([device.closed, app.input.devices], [true, []]);
    await plug('keyboard', 'Another device');
    const again = await plug('keyboard', NAME);
    await until(() => changes.length === 2);
    again.press('KEY_B');
    assert.equal((await heard(3))[2], 'keypress KEY_B');
    assert.deepEqual(changes, ['removed 1', 'added 2']);
    assert.deepEqual(
      app.log.filter((line) => line.startsWith('error')),
      [],
    );
  });

  test('a device that is opened late starts from its true state', async (t) => {
    const { app, plug } = await world.open(t, ['-input.open=false']);
    const outside = await plug('keyboard', NAME);
    outside.press('KEY_RIGHTSHIFT');
    assert.deepEqual(app.input.devices, []);
    const [device] = app.input.open({ name: NAME });
    assert.deepEqual([device.heldKeys, device.keyState.rightShift], [['KEY_RIGHTSHIFT'], true]);
    device.setKeyState({ scrollLock: true });
    device.close();
    assert.equal(app.input.open({ name: NAME })[0].keyState.scrollLock, true);
  });

  test('a grab keeps others out until the device closes, and Caps Lock still lights', async (t) => {
    const { outside, device, events, heard } = await start(t, 'keyboard', ['-input.exclusive']);
    assert.equal(outside.grabbed, true);
    outside.press('KEY_CAPSLOCK');
    await heard(1);
    assert.equal(events[0].keyState.capsLock, true);
    assert.deepEqual(outside.leds, { capsLock: true, numLock: false, scrollLock: false });
    device.setKeyState({ capsLock: false, numLock: true });
    assert.deepEqual(outside.leds, { capsLock: false, numLock: true, scrollLock: false });
    device.close();
    assert.equal(outside.grabbed, false);
  });

  test('grabbing a device that another program has grabbed names the device and the fix', async (t) => {
    const { outside, device } = await start(t, 'mouse');
    assert.equal(outside.grabbed, false);
    const letGo = outside.occupy();
    assert.throws(() => device.setExclusive(true), {
      code: 'Busy',
      message: /"Contract device" \(.*event\d+\).*fuser/,
    });
    letGo();
    device.setExclusive(true);
    assert.equal(outside.grabbed, true);
    device.setExclusive(false);
    assert.equal(outside.grabbed, false);
  });
}
