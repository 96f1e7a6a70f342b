// rig: RIG_CLOCK=instructions
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { systemClock } from 'gopi';
import { input } from 'gopi/input';
import { keymap, readRemotes } from 'gopi/keymap';
import { lirc } from 'gopi/lirc';
import { openApp } from '../support/apps.js';
import { gather, take, until } from '../support/async.js';
import { scratchFolder } from '../support/files.js';
import { irCtl, shine, useDevices } from '../support/infrared-kernel.js';
import { oddFrame, spell, withGaps } from '../support/infrared.js';
import { evemuEvents, evemuHeader, key, MODELS } from '../support/input.js';
import { plugReal } from '../support/input-kernel.js';
import { jsonLines, program, startNode } from '../support/programs.js';

const TOML = 'test/modules/keymap/fixtures/den.toml';
const open = (t, ...args) => openApp(t, { modules: [input, lirc, keymap], args });

describe('keymap on the kernel', () => {
  test('buttons that ir-ctl sends from the same file become input events, and a hold survives a stall', async (t) => {
    useDevices(t, 'transmitter', 'receiver');
    const app = await open(t, '-input.open=false', `-keymap.path=${TOML}`);
    const events = gather(app.input, ({ type, key }) => `${type} ${key}`);
    for (const [index, name] of ['KEY_POWER', 'KEY_OK', 'Swing'].entries()) {
      await irCtl(t, `--keymap=${TOML}`, `--keycode=${name}`);
      await until(() => events.length === 2 * index + 2);
    }
    const taps = ['KEY_POWER', 'KEY_OK', 'KEY_UNKNOWN'].flatMap((name) => [`keypress ${name}`, `keyrelease ${name}`]);
    assert.deepEqual(events.splice(0), taps);

    const holding = irCtl(t, `--keymap=${TOML}`, '--gap=70000', ...new Array(8).fill('--keycode=KEY_OK'));
    await until(() => events.length > 0);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 400);
    await holding;
    await until(() => events.includes('keyrelease KEY_OK'));
    assert.deepEqual(events, ['keypress KEY_OK', ...new Array(6).fill('keyrepeat KEY_OK'), 'keyrelease KEY_OK']);
  });

  test('a scanner types a line on a machine with no infrared', async (t) => {
    useDevices(t);
    const scanner = await plugReal(t, evemuHeader({ keys: [...MODELS.keyboard.keys, 'KEY_ENTER'], name: 'Scanner' }));
    const lines = (await open(t, '-input.name=Scanner', '-input.exclusive')).keymap.lines();
    const tap = (name) => [[key(name, 1)], [key(name, 0)]];
    const shifted = [[key('KEY_LEFTSHIFT', 1)], ...tap('KEY_A'), [key('KEY_LEFTSHIFT', 0)]];
    scanner.play(evemuEvents([...shifted, ...tap('KEY_B'), ...tap('KEY_ENTER')]));
    assert.equal((await take(lines, 1))[0].text, 'Ab');
  });

  test('the tool learns buttons, sends them, recognises them, and never wakes while idle', async (t) => {
    useDevices(t, 'receiver', 'transmitter');
    const path = join(scratchFolder(t), 'room.ir');
    const start = (...args) => startNode(t, [program('gopi'), 'ir', ...args]);
    const cool = withGaps(30_000, oddFrame(17, 218), oddFrame(17, 218, 0, 25));
    const learner = start('learn', path, 'Mute', 'Cool');
    await learner.printed(/Press Mute/);
    await irCtl(t, '--scancode=rc5:0x100d');
    await learner.printed(/Press Cool/);
    await shine(t, cool);
    assert.equal((await learner.finished).status, 0);
    const [mute, raw] = readRemotes(path)[0].buttons;
    assert.deepEqual([spell(mute.code), raw.signals[0].pulsesMicros], ['rc5:0x100d', cool]);

    const watcher = start('receive', '-json', '-verbose', '-count=6', `-keymap.path=${path}`);
    await watcher.printed(/Receiving/);
    const wakes = () => /^voluntary.*/m.exec(readFileSync(`/proc/${watcher.child.pid}/status`, 'utf8'))[0];
    await until(async () => wakes() === (await systemClock.sleep(1200).then(wakes)), 'a spell with no wake');
    assert.equal((await start('send', `-keymap.path=${path}`, 'mute', 'mute', 'cool').finished).status, 0);
    const presses = jsonLines((await watcher.finished).stdout).filter(({ type }) => type === 'keypress');
    assert.deepEqual(
      presses.map(({ button }) => button),
      ['Mute', 'Mute', 'Cool'],
    );
  });
});
