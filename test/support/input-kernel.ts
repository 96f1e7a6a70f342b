// Real input devices on the rig, made and worked by the evemu tools.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { DeviceFile } from '../../native/index.js';
import { scratchFile } from './files.js';
import { abs, evemuEvents, FINGER_ID, FINGER_X, FINGER_Y, key, rel, scan, SLOT } from './input.js';
import { startCommand } from './programs.js';

const EVIOCGRAB = 0x40044590;
const AXES = { REL_X: 0, REL_Y: 1, REL_WHEEL: 8, ABS_X: 0, ABS_RX: 3, ABS_HAT0X: 0x10 };

function occupy(path) {
  const file = DeviceFile.open(path, 'read');
  try {
    file.ioctl(EVIOCGRAB, 1);
  } catch (error) {
    file.close();
    throw error;
  }
  return () => file.close();
}

/** Makes a device from an evemu description. Its controls block the event loop, so nothing is read meanwhile. */
export async function plugReal(t, description) {
  const maker = startCommand(t, ['evemu-device', scratchFile(t, description)]);
  await maker.printed(/event\d+\n/);
  const [path] = /\/dev\/input\/event\d+/.exec(maker.output.stdout);
  const play = (text) => execFileSync('evemu-play', [path], { input: text });
  const send = (...values) => play(evemuEvents([values]));
  const held = new Set();
  const fingers = new Set();
  let lastId = 0;
  return {
    path,
    play,
    press(name, { scanCode } = {}) {
      send(...(scanCode ? [scan(scanCode)] : []), key(name, held.has(name) ? 2 : 1));
      held.add(name);
    },
    release: (name) => held.delete(name) && send(key(name, 0)),
    move: (axes) =>
      send(...Object.entries(axes).map(([axis, value]) => (/^REL/.test(axis) ? rel : abs)(AXES[axis], value))),
    touch({ x, y }, slot = 0) {
      send(
        abs(SLOT, slot),
        ...(fingers.has(slot) ? [] : [abs(FINGER_ID, ++lastId)]),
        abs(FINGER_X, x),
        abs(FINGER_Y, y),
      );
      fingers.add(slot);
    },
    lift: (slot = 0) => fingers.delete(slot) && send(abs(SLOT, slot), abs(FINGER_ID, -1)),
    overflow(action) {
      action();
      // The queue holds a power of two, and starts again when full. This many leaves room for what a test does next.
      play(evemuEvents(Array.from({ length: 1040 }, () => [scan(1)])));
    },
    unplug: () => (maker.child.kill(), maker.finished),
    occupy: () => occupy(path),
    get grabbed() {
      try {
        occupy(path)();
        return false;
      } catch (error) {
        if (error.code !== 'EBUSY') throw error;
        return true;
      }
    },
    get leds() {
      const folder = `/sys/class/input/${basename(path)}/device`;
      const isLit = (lock) => {
        const name = readdirSync(folder).find((entry) => entry.endsWith(`::${lock.toLowerCase()}`));
        return readFileSync(`${folder}/${name}/brightness`, 'utf8').trim() === '1';
      };
      return Object.fromEntries(['capsLock', 'numLock', 'scrollLock'].map((lock) => [lock, isLit(lock)]));
    },
  };
}
