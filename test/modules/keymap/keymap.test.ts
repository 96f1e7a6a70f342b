import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { input } from 'gopi/input';
import { keymap, keyText, readRemotes } from 'gopi/keymap';
import { decode, encode, lirc, parseCode } from 'gopi/lirc';
import { simulated, VirtualClock } from 'gopi/testing';
import { openApp } from '../../support/apps.js';
import { drain, gather } from '../../support/async.js';
import { recordings, scratchFile, scratchFolder } from '../../support/files.js';
import { distort, flipperFile, oddFrame, spell, withGaps } from '../../support/infrared.js';

const FIXTURES = 'test/modules/keymap/fixtures';

async function open(t, ...args) {
  const clock = new VirtualClock();
  const app = await openApp(t, { modules: [input, lirc, keymap], args: ['-sim', ...args], clock });
  const room = simulated(app.lirc);
  const events = gather(app.keymap, ({ type, button }) => `${type.slice(3)} ${button}`);
  const settle = (promise) => Promise.all([promise, clock.advance('3s')]);
  const press = (what, repeats = 0) =>
    settle(room.press(typeof what === 'string' ? parseCode(what) : { pulsesMicros: what }, { repeats }));
  return { app, clock, room, events, settle, press };
}
const withButtons = (t, ...buttons) => open(t, `-keymap.path=${scratchFile(t, flipperFile(...buttons), 'tv.ir')}`);
const taps = (...names) => names.flatMap((name) => [`press ${name}`, `release ${name}`]);

test('a held button is a press, repeats and a release, with its key and its own name, and then all is idle', async (t) => {
  const { app, clock, events, press } = await withButtons(t, ['Vol_up', 'NEC', 4, 2]);
  const inputs = gather(
    app.input,
    (e) => `${Math.round(e.timestamp)} ${e.type} ${e.key} ${e.scanCode} ${e.device.name}`,
  );
  await press('nec:0x402', 3);
  await press('nec:0x403', 3);
  assert.deepEqual(events, ['press Vol_up', 'repeat Vol_up', 'repeat Vol_up', 'release Vol_up']);
  assert.deepEqual(inputs, [
    '0 keypress KEY_VOLUMEUP 1026 tv',
    '216 keyrepeat KEY_VOLUMEUP 1026 tv',
    '324 keyrepeat KEY_VOLUMEUP 1026 tv',
    '574 keyrelease KEY_VOLUMEUP undefined tv',
  ]);
  assert.deepEqual([clock.pending, app.input.device({ name: 'tv' }).type], [0, 'remote']);
});

test("Sony's three frames are one tap, and a toggle or another button is a new press at once", async (t) => {
  const { events, press } = await withButtons(t, ['S', 'SIRC', 1, 21], ['A', 'RC5', 0, 1], ['B', 'RC5', 0, 2]);
  const rc5 = (scancode, toggle) => encode({ protocol: 'rc5', scancode, toggle }).pulsesMicros;
  await press('sony12:0x10015');
  await press(withGaps(90_000, rc5(1, false), rc5(1, true), rc5(2, true)));
  assert.deepEqual(events, taps('S', 'A', 'A', 'B'));
});

test('after a stall, a release waits until the receiver has been read', async (t) => {
  const { clock, room, events } = await withButtons(t, ['A', 'NEC', 4, 2]);
  await room.press(parseCode('nec:0x402'));
  clock.stall(400);
  await clock.advance(0);
  assert.deepEqual(events, ['press A']);
  await clock.advance(20);
  assert.deepEqual(events, taps('A'));
});

test('raw buttons that differ in one late bit are told apart, with tolerance', async (t) => {
  const state = (degrees) => withGaps(30_000, oddFrame(17, 218), oddFrame(17, 218, 0, degrees));
  const { events, press } = await withButtons(t, ['Cool 24', state(24)], ['Cool 25', state(25)]);
  await press(distort(state(25), 120).with(35, 41_000));
  await press(state(26));
  await press(oddFrame(17, 218));
  await press(distort(state(24), -90));
  assert.deepEqual(events, taps('Cool 25', 'Cool 24'));
});

test('a raw button needs none of the repeats that were recorded with it, and can be held', async (t) => {
  const [frame, other, ditto] = [oddFrame(5, 6), oddFrame(7, 8), [3400, 3400, 430]];
  const recorded = withGaps(60_000, frame, frame, frame.slice(0, 21));
  const { events, press } = await withButtons(t, ['A', recorded], ['B', withGaps(90_000, other, ditto)]);
  await press(frame);
  await press(withGaps(60_000, frame, frame, frame));
  await press(withGaps(90_000, other, ditto, ditto));
  await press(ditto);
  assert.deepEqual(events, [
    ...taps('A'),
    ...['A', 'B'].flatMap((name) => taps(name).toSpliced(1, 0, `repeat ${name}`)),
  ]);
});

test('buttons are sent by name, in any letter case, or by key', async (t) => {
  const { app, room, settle } = await open(t, `-keymap.path=${FIXTURES}/den.ir`);
  const sent = gather(room, (write) => `${spell(decode(write.pulsesMicros)[0].code)} ${write.carrierHz}`);
  await settle(Promise.all(['Power', 'vol_UP', 'KEY_3D_MODE', 'Fan speed'].map((name) => app.keymap.send(name))));
  assert.deepEqual(sent, ['nec:0x408 38000', 'necx:0x866b05 38000', 'rc5:0x1055 36000', 'null 40000']);
  await assert.rejects(app.keymap.send('Powr'), { code: 'NotFound', message: /Did you mean Power/ });
  await assert.rejects(app.keymap.send('Eject'), { code: 'NotImplemented', message: /line 16.*Kaseikyo/ });
  assert.match(app.log.join('\n'), /warn .*den.ir: line 16: skipped "Eject": the protocol "Kaseikyo"/);
});

test('the toggle bit alternates between sends, also of a raw capture and of a lircd.conf', async (t) => {
  const captured = scratchFile(t, flipperFile(['Captured', encode(parseCode('rc5:0x0001')).pulsesMicros]));
  const { app, room, settle } = await open(t, `-keymap.path=${captured}:${FIXTURES}/den.lircd.conf`);
  const toggles = gather(room, ({ pulsesMicros }) => Number(decode(pulsesMicros)[0].code.toggle));
  await settle(Promise.all(['Captured', 'Mute', 'Captured', 'Mute', 'Mute'].map((name) => app.keymap.send(name))));
  assert.deepEqual(toggles, [0, 0, 1, 1, 0]);
});

test('a folder loads by extension, and a name that several remotes have needs the remote', async (t) => {
  const file = (address) => flipperFile(['Power', 'NEC', address, 1]);
  const folder = scratchFolder(t, { 'a.IR': file(1), 'b.keymap': file(2), '._a.ir': '\0', 'notes.txt': 'x' });
  const { app } = await open(t, `-keymap.path=${folder}`);
  assert.throws(() => app.keymap.button('Power'), { message: /Several remotes.*"a" or "b"/ });
  assert.equal(spell(app.keymap.button('Power', { remote: 'B' }).code), 'nec:0x201');
  await assert.rejects(open(t, `-keymap.path=${folder}`, '-keymap.ext=conf'), {
    message: /no file that ends in .conf/,
  });
});

test('loading again replaces a remote and releases its button, unless the file is broken', async (t) => {
  const { app, room, events } = await withButtons(t, ['Old', 'NEC', 4, 2]);
  const [{ path }] = app.keymap.remotes;
  void room.press(parseCode('nec:0x402'));
  writeFileSync(path, 'name: broken');
  assert.throws(() => app.keymap.load(path), { message: /line 1/ });
  writeFileSync(path, flipperFile(['New', 'NEC', 4, 2]));
  app.keymap.load(path);
  app.input.device({ type: 'remote' }).close();
  void room.press(parseCode('nec:0x402'));
  await app.close();
  assert.deepEqual([events, app.log.filter((line) => !line.startsWith('info'))], [taps('Old', 'New'), []]);
});

test('a remote needs a receiver or a transmitter, and text needs neither', async (t) => {
  const { app, room, settle } = await open(t);
  room.setDevices();
  const lines = app.keymap.lines();
  for (const key of ['KEY_7', 'KEY_ENTER']) simulated(app.input).tap(key);
  assert.equal((await lines.next()).value.text, '7');
  assert.throws(() => app.keymap.load(`${FIXTURES}/den.toml`), { code: 'NotFound', message: /gpio-ir.*-sim/ });
  room.setDevices('transmitter');
  app.keymap.load(`${FIXTURES}/den.toml`);
  const sent = gather(room);
  await settle(app.keymap.send('KEY_OK'));
  assert.equal(sent.length, 1);
});

const { folder, skip } = recordings('infrared');
test('every button of five real remotes is recognised as itself', { skip }, async (t) => {
  for (const name of [
    'Daikin_AC_unknownModel',
    'Marantz_SR_7009',
    'Philips_mcm2000',
    'Sony_BDP-S370',
    'Yamaha_RX-V795RDS',
  ]) {
    const { app, room, events, settle } = await open(t, `-keymap.path=${join(folder, name)}.ir`);
    room.setLoopback(true);
    const [{ buttons, skipped }] = readRemotes(app.keymap.remotes[0].path);
    for (const button of buttons) await settle(app.keymap.send(button.name));
    const firstAlike = (button) => buttons.find(({ code }) => code && spell(code) === spell(button.code)) ?? button;
    assert.deepEqual([events, skipped], [taps(...buttons.map((button) => firstAlike(button).name)), []]);
  }
});

/** Types chords such as "LEFTSHIFT+A", with spaces between. */
function type(device, chords) {
  for (const chord of chords.split(' ')) device.tap(...chord.split('+').map((name) => `KEY_${name}`));
}

test('the layout has the symbols of a US keyboard, and follows Shift, Caps Lock and Ctrl', async (t) => {
  const { app } = await open(t);
  const [typed, keyboard] = [gather(app.input, keyText), simulated(app.input)];
  const keys = 'GRAVE MINUS EQUAL LEFTBRACE RIGHTBRACE BACKSLASH SEMICOLON APOSTROPHE COMMA DOT SLASH SPACE'.split(' ');
  for (const key of [...'1234567890', ...keys, ...'AZ']) type(keyboard, `${key} RIGHTSHIFT+${key}`);
  assert.equal(typed.splice(0).join(''), '1!2@3#4$5%6^7&8*9(0)`~-_=+[{]}\\|;:\'",<.>/?  aAzZ');
  type(keyboard, 'CAPSLOCK A LEFTSHIFT+A 1 KP5 LEFTCTRL+RIGHTBRACE LEFTCTRL+D LEFTALT+A F1 TAB KPENTER');
  assert.equal(typed.join(''), 'Aa15\x1d\x04\t\n');
});

test("two readers' lines never mix, and an unplugged one's half line is dropped", async (t) => {
  const { app } = await open(t);
  const [scanner, cards] = ['Scanner', 'Cards'].map((name) => simulated(app.input).plug({ type: 'keyboard', name }));
  const [all, picked] = [app.keymap.lines(), app.keymap.lines({ device: { name: 'cards' }, ends: '\t\n' })];
  type(scanner, 'LEFTSHIFT+A 1');
  type(cards, '0 TAB 9 8 BACKSPACE ENTER ENTER');
  scanner.press('KEY_LEFTALT');
  type(scanner, 'KP0 KP2 KP3 KP3');
  scanner.release('KEY_LEFTALT');
  type(scanner, 'ENTER X');
  scanner.unplug();
  assert.throws(() => app.keymap.lines({ device: { type: 'scanner' } }), { code: 'BadParameter' });
  await app.close();
  const texts = async (lines) => (await drain(lines)).map(({ device, text }) => `${device.name} ${text}`);
  assert.deepEqual(await texts(all), ['Cards 0\t9', 'Scanner A1é']);
  assert.deepEqual(await texts(picked), ['Cards 0', 'Cards 9']);
});

test('a reader that sends no Enter ends its line by falling idle, and an endless line is dropped', async (t) => {
  const { app, clock } = await open(t);
  const [lines, keyboard] = [app.keymap.lines({ idle: '50ms' }), simulated(app.input)];
  for (let count = 0; count <= 16_384; count++) keyboard.tap('KEY_A');
  await clock.advance(50);
  for (const key of ['1', '2']) {
    type(keyboard, key);
    await clock.advance(49);
  }
  await clock.advance(1);
  assert.deepEqual([(await lines.next()).value.text, lines.dropped, clock.pending], ['12', 1, 0]);
});
