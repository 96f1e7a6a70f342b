import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  closeSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { systemClock } from 'gopi';
import { input, readRecording } from 'gopi/input';
import { VirtualClock } from 'gopi/testing';
import { Input } from '../../modules/input/input.js';
import { LinuxInput } from '../../modules/input/linux.js';
import { decodeRecords, encodeRecords } from '../../modules/input/uapi.js';
import { inputContract } from '../contract/input.js';
import { memoryLogger, openApp } from '../support/apps.js';
import { until } from '../support/async.js';
import { recordings, scratchFile, scratchFolder } from '../support/files.js';
import { brief, collect, evemuEvents, evemuHeader, key, led, MODELS, scan, SYNC } from '../support/input.js';
import { plugReal } from '../support/input-kernel.js';
import { jsonLines, program, startNode } from '../support/programs.js';
import { tool, withoutRoot } from '../support/rig.js';

const open = (t, args = [], options = {}) => openApp(t, { modules: [input], args, ...options });
const plug = (t, type, name) => plugReal(t, evemuHeader({ ...MODELS[type], name }));
const GROUP = 4242;

describe('input on evdev', () => {
  inputContract({ open: async (t, args) => ({ app: await open(t, args), plug: (type, name) => plug(t, type, name) }) });

  test("the kernel's own devices are told apart, and its infrared receiver is a remote", async (t) => {
    const app = await open(t);
    assert.equal(app.input.device({ name: /rc-core loopback/ }).types.join(), 'remote');
    assert.equal(app.input.device({ bus: 'i8042' }).types.join(), 'keyboard');
    assert.equal(app.input.device({ name: 'isa0060/serio0/input0' }).bus, 'i8042');
  });

  test('Caps Lock agrees with the console, which lights the LED of a keyboard that is not grabbed', async (t) => {
    const outside = await plug(t, 'keyboard', 'Shared');
    const app = await open(t, ['-input.name=Shared']);
    const locks = collect(app.input, (event) => event.keyState.capsLock);
    const tap = (name) => outside.play(evemuEvents([[key(name, 1)], [key(name, 0)]]));
    for (const lit of [true, false]) {
      tap('KEY_CAPSLOCK');
      await until(() => outside.leds.capsLock === lit);
      tap('KEY_LEFTSHIFT');
    }
    await until(() => locks.length === 8);
    assert.deepEqual(locks, [true, true, true, true, false, false, false, false]);
  });

  test('more idle devices than libuv has threads block nothing, and closing frees their descriptors', async (t) => {
    const outsides = await Promise.all([0, 1, 2, 3, 4].map((index) => plug(t, 'remote', `Idle ${index}`)));
    const descriptors = () => readdirSync('/proc/self/fd').length;
    await (await open(t)).close();
    const before = descriptors();
    const app = await open(t, ['-input.type=remote', '-input.bus=usb']);
    const events = collect(app.input, (event) => event.device.name);
    assert.match(await readFile('/proc/version', 'utf8'), /Linux/);
    for (const { path } of outsides)
      tool('evemu-event', path, '--sync', '--type', 'EV_KEY', '--code', 'KEY_OK', '--value', '1');
    await until(() => events.length === 5);
    assert.deepEqual(events.sort(), ['Idle 0', 'Idle 1', 'Idle 2', 'Idle 3', 'Idle 4']);
    await app.close();
    assert.equal(descriptors(), before);
  });

  test('a user who may open no device is told the file, the group and the fix', async (t) => {
    const message = /No permission to open \/dev\/input\/event\d+\..*group input.*usermod -aG input/;
    await withoutRoot(() => assert.rejects(open(t), { code: 'PermissionDenied', message }));
  });

  test('a new device opens as soon as udev grants access, and one that may only be read has no LEDs', async (t) => {
    const clock = new VirtualClock();
    const app = await open(t, ['-input.name=Late'], { clock });
    app.log.length = 0;
    // Making the file again lets the app first meet it without root, with the mode that it has before udev acts.
    const late = await plug(t, 'keyboard', 'Late');
    await until(() => app.input.devices.length === 1);
    const [major, minor] = readFileSync(`/sys/class/input/${late.path.slice(11)}/dev`, 'utf8')
      .trim()
      .split(':');
    app.input.devices[0].close();
    rmSync(late.path);
    tool('mknod', '-m', '600', late.path, 'c', major, minor);
    await withoutRoot(() => until(() => clock.pending === 1), [GROUP]);
    assert.deepEqual(app.input.devices, []);
    chownSync(late.path, 0, GROUP);
    chmodSync(late.path, 0o640);
    const device = await withoutRoot(() => until(() => app.input.devices[0]), [GROUP]);
    rmSync(late.path); // The kernel removes only the files that it made.
    assert.deepEqual([clock.pending, app.log], [0, []]);
    assert.throws(() => device.setKeyState({ capsLock: true }), { code: 'PermissionDenied', message: /write access/ });
  });

  test('the folder of devices can appear, vanish and appear again', async (t) => {
    const folder = join(scratchFolder(t), 'input');
    const { logger } = memoryLogger();
    const driver = new Input(new LinuxInput(logger, folder), { clock: systemClock, logger, exclusive: false });
    t.after(() => driver.close());
    assert.deepEqual(driver.open(), []);
    for (const name of ['First', 'Second']) {
      const outside = await plug(t, 'mouse', name);
      mkdirSync(folder);
      symlinkSync(outside.path, join(folder, 'event0'));
      await until(() => driver.devices[0]?.name === name);
      rmSync(folder, { recursive: true });
      await outside.unplug();
      await until(() => driver.devices.length === 0);
    }
  });

  test('a 32-bit process reads and writes records of 16 bytes', async (t) => {
    const outside = await plug(t, 'keyboard', 'Narrow');
    const device = openSync(outside.path, 'r+');
    const toWrite = openSync(scratchFile(t, encodeRecords([led(2, 1), SYNC], 4)), 'r');
    t.after(() => [device, toWrite].forEach((fd) => closeSync(fd)));
    const helper = join(scratchFolder(t), 'reader32');
    tool('cc', '-m32', '-nostdlib', '-static', '-fno-pie', '-no-pie', 'test/support/input-reader32.c', '-o', helper);
    const before = Date.now() - 1;
    outside.play(evemuEvents([[scan(-2), key('KEY_B', 1)]]));
    const bytes = execFileSync(helper, { stdio: [device, 'pipe', 'inherit', toWrite] });
    const records = decodeRecords(new Int32Array(new Uint8Array(bytes).buffer), bytes.length, 4);
    assert.equal(bytes.length, 16 * records.length);
    assert.deepEqual(records.map((record) => record.slice(0, 3)).slice(-3), [scan(-2), key('KEY_B', 1), SYNC]);
    assert.ok(records.at(-1)[3] >= before && records.at(-1)[3] <= Date.now() + 1);
    assert.equal(outside.leds.scrollLock, true);
  });

  const { folder, skip } = recordings('evemu');
  test('a recording gives the same events through the kernel as from its file', { skip }, async (t) => {
    const app = await open(t, ['-input.open=false']);
    for (const name of ['touch-two-fingers.events', 'touch-four-fingers.events']) {
      const text = readFileSync(join(folder, name), 'utf8');
      const expected = [...readRecording(join(folder, name))];
      const outside = await plugReal(t, text);
      const [device] = app.input.open({ name: outside.path });
      const events = collect(device);
      outside.play(text);
      await until(() => events.length >= expected.length);
      assert.deepEqual(events, expected.map(brief));
      assert.deepEqual([device.types, device.ranges], [expected[0].device.types, expected[0].device.ranges]);
    }
  });

  test('the tool prints live events, never wakes while idle, and exits on a signal', async (t) => {
    const outside = await plug(t, 'keyboard', 'Watched');
    const watcher = startNode(t, [program('gopi'), 'input', 'watch', '-json', '-verbose', '-input.name=watched']);
    await watcher.printed(/Watching 1/);
    outside.press('KEY_A');
    await watcher.printed(/KEY_A/);
    const wakes = () =>
      /^voluntary_ctxt_switches:\s+(\d+)/m.exec(readFileSync(`/proc/${watcher.child.pid}/status`, 'utf8'))[1];
    await until(async () => {
      const before = wakes();
      await systemClock.sleep(1200);
      return wakes() === before;
    }, 'a spell with no wake');
    watcher.child.kill('SIGINT');
    const { status, stdout } = await watcher.finished;
    assert.deepEqual([status, jsonLines(stdout).map(brief)], [0, ['keypress KEY_A']]);
  });
});
