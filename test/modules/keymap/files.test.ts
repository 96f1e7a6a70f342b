import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { readRemotes, RemoteFile } from 'gopi/keymap';
import { decode, encode } from 'gopi/lirc';
import { recordings, scratchFile, scratchFolder } from '../../support/files.js';
import { CODES, distort, flipperFile, oddFrame, spell } from '../../support/infrared.js';
import { fc } from '../../support/property.js';

const FIXTURES = 'test/modules/keymap/fixtures';
const [FLIPPER, LIRCD, TOML] = ['den.ir', 'den.lircd.conf', 'den.toml'].map((name) => join(FIXTURES, name));
const textOf = (path) => readFileSync(path, 'utf8');
const rows = (path) =>
  readRemotes(path).flatMap(({ buttons }) => buttons.map((b) => `${b.name} ${b.key} ${spell(b.code)}`));
const skipsOf = (path) =>
  readRemotes(path).flatMap(({ skipped }) => skipped.map((s) => `${s.line} ${s.name}: ${s.reason}`));
const lircd = (parameters, codes) => `begin remote\n${parameters}\nbegin codes\n${codes}\nend codes\nend remote\n`;

test('a Flipper file gives its codes as the kernel numbers them, and reports what is not supported', () => {
  assert.deepEqual(rows(FLIPPER), [
    'Power KEY_POWER nec:0x408',
    'Vol_up KEY_VOLUMEUP necx:0x866b05',
    '3D KEY_3D_MODE rc5:0x1055',
    'Ch_next KEY_CHANNELUP sony20:0x1ae216',
    'Fan speed KEY_UNKNOWN null',
  ]);
  assert.deepEqual(skipsOf(FLIPPER), ['16 Eject: the protocol "Kaseikyo" is not supported']);
  const [{ carrierHz, dutyPercent, pulsesMicros }] = readRemotes(FLIPPER)[0].buttons[4].signals;
  assert.deepEqual([carrierHz, dutyPercent, pulsesMicros.length], [40_000, 25, 13]);
});

test('a lircd.conf gives each remote, with its gaps, repeats and toggle bit', () => {
  assert.deepEqual(rows(LIRCD), [
    'KEY_POWER KEY_POWER nec:0x408',
    'KEY_VOLUMEUP KEY_VOLUMEUP nec:0x402',
    'Mute KEY_MUTE rc5:0x100d',
    'OK KEY_OK rc6_mce:0x800f0422',
    'Play KEY_PLAY sony12:0x110032',
    'Swing KEY_UNKNOWN null',
  ]);
  const [television, amplifier, media, player] = readRemotes(LIRCD).map(({ buttons }) => buttons[0].signals);
  assert.deepEqual(television[0].repeat, { pulsesMicros: [9010, 2240, 570], gapMicros: 96_180 });
  const toggles = (signals) => signals.map(({ pulsesMicros }) => decode(pulsesMicros)[0].code.toggle);
  assert.deepEqual([...toggles(amplifier), ...toggles(media)], [false, true, true, false]);
  assert.deepEqual([player[0].minRepeats, player[0].carrierHz, player[0].gapMicros], [2, 40_000, 25_200]);
});

test("lircd's rarer parts of a frame come in its order", (t) => {
  const parameters = `flags SPACE_ENC | NO_HEAD_REP\nbits 1\none 10 20\nzero 10 30\nheader 1 2\nplead 3\npre 4 5\npost 6 7
pre_data_bits 1\npre_data 1\npost_data_bits 1\nptrail 8\nfoot 9 11\nrepeat_mask 1\ngap 9000`;
  const [signal] = readRemotes(scratchFile(t, lircd(parameters, 'A 1')))[0].buttons[0].signals;
  assert.deepEqual(signal.pulsesMicros, [1, 2, 13, 20, 4, 5, 10, 20, 6, 7, 10, 30, 8, 11, 9]);
  assert.deepEqual(signal.repeat.pulsesMicros, [13, 20, 4, 5, 10, 30, 6, 7, 10, 30, 8, 11, 9]);
});

test('includes are followed once each, and a remote that cannot be used leaves the others', (t) => {
  const folder = scratchFolder(t, {
    'lircd.conf': 'include "lircd.conf.d/*.conf"\n',
    'lircd.conf.d/a.conf': `include "../lircd.conf"\n${lircd('flags RCMM\nbits 8', 'A 1')}${lircd('bits 8', 'B 2')}`,
    'lircd.conf.d/b.conf': textOf(LIRCD),
    'lircd.conf.d/b.conf.old': 'rubbish',
  });
  assert.deepEqual(rows(join(folder, 'lircd.conf')), rows(LIRCD));
  assert.match(skipsOf(join(folder, 'lircd.conf')).join(), /^6 A: the encoding RCMM.*12 B: .*no timings/);
});

test("ir-keytable's TOML gives each scancode the form that fits it", (t) => {
  assert.deepEqual(rows(TOML), [
    'KEY_POWER KEY_POWER nec:0x408',
    'KEY_VOLUMEUP KEY_VOLUMEUP necx:0x866b05',
    'KEY_OK KEY_OK rc6_mce:0x800f0422',
    'Swing KEY_UNKNOWN null',
  ]);
  assert.deepEqual(skipsOf(TOML), ['17 KEY_TV: the protocol "jvc" is not supported']);
  const sony = scratchFile(t, '[[protocols]]\nprotocol="sony"\n[protocols.scancodes]\n0x970001="A"\n010="B"\n0x80="C"');
  assert.deepEqual(
    [rows(sony), skipsOf(sony)],
    [['A KEY_A sony15:0x970001', 'B KEY_B sony12:0x8'], ['6 C: sony12 has no scancode 0x80']],
  );
});

test('files read the same with any line ends, byte-order mark, letter case or name', (t) => {
  for (const path of [FLIPPER, LIRCD, TOML]) {
    const [text, lower] = [textOf(path), (file) => [...rows(file), ...skipsOf(file)].join().toLowerCase()];
    const wide = Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    const latin1 = Buffer.from(`${text}# by Jürgen\n`, 'latin1');
    for (const variant of [wide, latin1, `\uFEFF${text}`, text.replaceAll('\n', '\r'), text.toUpperCase()]) {
      assert.equal(lower(scratchFile(t, variant)), lower(path));
    }
  }
});

test('a broken file names its line', (t) => {
  for (const [path, from, to, message] of [
    [FLIPPER, '04 00 00 00', '4G', /line 7: address cannot be "4G"/],
    [FLIPPER, 'command: 08 00 00 00', '', /line 4: "Power" has no command/],
    [FLIPPER, 'name: Vol_up', '', /line 11: this type has no button/],
    [FLIPPER, '1300 400 1300', '1300 -400 1300', /line 38: "-400" is not a length/],
    [FLIPPER, 'IR signals', 'Flipper SubGhz', /line 1: .*not a remote/],
    [LIRCD, '0x40BF', '40BF', /line 21: "40BF" is not a number/],
    [LIRCD, 'ptrail', 'ptrial', /line 12: .*Did you mean ptrail/],
    [LIRCD, 'end codes', '', /line 23: "end remote" is out of place/],
    [LIRCD, /end remote\n$/, '', /line 77: this remote never ends/],
    [LIRCD, '# Five', 'include "lost.conf" #', /line 1: "lost.conf" does not exist/],
    [TOML, '"KEY_OK"', 'KEY_OK', /line 12: .*Correct the TOML/],
    [TOML, '0x866b05', 'volume', /line 6: "volume" is not a scancode/],
    [TOML, 'protocol = "jvc"', '', /line 14: protocol is missing/],
    [TOML, '-1250 +1300', '+1250 +1300', /line 23: "\+1250" is not a length/],
  ]) {
    assert.throws(() => readRemotes(scratchFile(t, textOf(path).replace(from, to))), { code: 'BadParameter', message });
  }
  assert.throws(() => readRemotes(scratchFile(t, '', 'a.ir')), { message: /describes no remote/ });
});

test('a damaged file is read or refused with its name, and never crashes the reader', (t) => {
  const scraps = fc.constantFrom('', '\n', '0', '-1', '99999999999', '0x', '"', ':', '=', '[', '#', ' name ', '\0');
  const texts = fc.constantFrom(...[FLIPPER, LIRCD, TOML].map(textOf));
  const damage = (text, at, length, scrap) => {
    const path = scratchFile(t, text.slice(0, at % text.length) + scrap + text.slice((at % text.length) + length));
    try {
      for (const { buttons } of readRemotes(path)) for (const b of buttons) assert.ok(b.code || b.signals.length > 0);
    } catch (error) {
      assert.ok(error.code === 'BadParameter' && error.message.startsWith(path), error.stack);
    }
  };
  fc.assert(fc.property(texts, fc.nat(), fc.nat(12), scraps, damage));
});

test('names that people give buttons suggest keys', (t) => {
  const keys = {
    'VOL-': 'VOLUMEDOWN',
    Vol_dn: 'VOLUMEDOWN',
    'Channel+': 'CHANNELUP',
    'Play/Pause': 'PLAYPAUSE',
    7: '7',
  };
  Object.assign(keys, { key_zoom: 'FULL_SCREEN', KEY_GUIDE: 'EPG', Ok: 'OK', constructor: 'UNKNOWN', '❄': 'UNKNOWN' });
  const path = scratchFile(t, flipperFile(...Object.keys(keys).map((name) => [name, 'NEC', 1, 1])));
  assert.deepEqual(Object.fromEntries(readRemotes(path)[0].buttons.map(({ name, key }) => [name, key.slice(4)])), keys);
});

test('a saved button reads back, as a code where Flipper has the protocol and otherwise as timings', (t) => {
  const file = new RemoteFile(join(scratchFolder(t), 'new.ir'));
  const samsung = encode(CODES[1]).pulsesMicros.with(0, 4500);
  for (const code of CODES) file.add(code.protocol, { pulsesMicros: distort(encode(code).pulsesMicros, 60) });
  file.add('Samsung', { pulsesMicros: samsung });
  file.add('Cool', { pulsesMicros: oddFrame(1, 2) });
  const { buttons } = readRemotes(file.path)[0];
  assert.deepEqual(
    buttons.map(({ code }) => code),
    [...CODES, CODES[1], null],
  );
  assert.deepEqual(
    buttons.slice(-2).map(({ signals }) => signals[0].pulsesMicros),
    [samsung, oddFrame(1, 2)],
  );
  assert.equal(
    textOf(file.path)
      .match(/(?<=protocol: )\w+/g)
      .join(),
    'NEC,NECext,NECext,RC5X,RC6,SIRC,SIRC15,SIRC20',
  );
});

test('saving keeps every byte of a file, in its own encoding, and refuses what it cannot add to', (t) => {
  const text = textOf(FLIPPER).trimEnd();
  const wide = () => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le');
  for (const bytes of [Buffer.from(text), wide(), wide().swap16()]) {
    const file = new RemoteFile(scratchFile(t, bytes));
    for (const name of ['POWER', 'eject', 'a\nb', ''])
      assert.throws(() => file.add(name, CODES[0]), { code: 'BadParameter' });
    assert.throws(() => file.add('Bad', { pulsesMicros: [1], carrierHz: 5 }), { code: 'BadParameter' });
    file.add('Süß', CODES[0]);
    assert.deepEqual(readFileSync(file.path).subarray(0, bytes.length), bytes);
    assert.deepEqual(rows(file.path), [...rows(FLIPPER), 'Süß KEY_UNKNOWN nec:0x408']);
  }
  for (const other of [LIRCD, TOML, scratchFile(t, 'shopping: milk')]) {
    assert.throws(() => new RemoteFile(other), { message: /not in Flipper's format/ });
  }
});

const { folder, skip } = recordings('infrared');
test('real captures decode as the kernel decodes them', { skip }, () => {
  const expected = textOf(join(folder, 'kernel-decoded.tsv')).trim().split('\n').slice(1);
  const actual = [...new Set(expected.map((row) => row.split('\t')[0]))].flatMap((file) =>
    readRemotes(join(folder, file))[0].buttons.map(({ name, code }) =>
      [file, name, ...(spell(code) ?? '-:-').split(':')].join('\t'),
    ),
  );
  assert.deepEqual(actual, expected);
});

const KEYMAPS = '/lib/udev/rc_keymaps';
test("ir-keytable's own files all load", { skip: !existsSync(KEYMAPS) && 'needs the ir-keytable package' }, () => {
  for (const path of readdirSync(KEYMAPS).flatMap((name) => (name.endsWith('.toml') ? join(KEYMAPS, name) : []))) {
    const [{ buttons, skipped }] = readRemotes(path);
    assert.equal(buttons.length + skipped.length, textOf(path).match(/^\s*(0x[\da-f]+|\d+)\s*=/gim)?.length ?? 0, path);
  }
  assert.ok(rows(join(KEYMAPS, 'rc6_mce.toml')).includes('KEY_OK KEY_OK rc6_mce:0x800f0422'));
});
