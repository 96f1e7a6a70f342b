import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readRemotes } from 'gopi/keymap';
import { decode, encode } from 'gopi/lirc';
import { formatFlipperButton } from '../../../modules/keymap/formats/flipper.js';
import { Recogniser } from '../../../modules/keymap/recogniser.js';
import { scratchFile } from '../../support/files.js';

const lircd = (t, parameters, codes) =>
  readRemotes(
    scratchFile(
      t,
      `begin remote\nname tv\n${parameters.replaceAll('; ', '\n')}\nbegin codes\n${codes}\nend codes\nend remote\n`,
      'tv.conf',
    ),
  )[0];
const nameFor = ({ buttons }, { pulsesMicros }) => new Recogniser(buttons).see(decode(pulsesMicros)[0])?.button.name;
const NEC = 'flags SPACE_ENC; header 9000 4500; one 560 1690; zero 560 560; ptrail 560; gap 40000';

test('both values of a toggle bit that is part of the scancode are the button', (t) => {
  const remote = lircd(t, `${NEC}; bits 32; toggle_bit_mask 0x1`, 'Play 0x20DF10EF');
  assert.deepEqual(
    remote.buttons[0].signals.map((signal) => nameFor(remote, signal)),
    ['Play', 'Play'],
  );
});

test("a keytable's button is any form of its protocol, as in the kernel, but no other protocol", (t) => {
  const [remote] = readRemotes(
    scratchFile(t, '[[protocols]]\nprotocol = "nec"\n[protocols.scancodes]\n0x0f03 = "KEY_POWER"\n', 'strip.toml'),
  );
  const names = ['nec', 'necx', 'rc5'].map((protocol) => nameFor(remote, encode({ protocol, scancode: 0x0f03 })));
  assert.deepEqual(names, ['KEY_POWER', 'KEY_POWER', undefined]);
});

test('an RC-5 button keeps the carrier and repeats of its file, and still toggles', (t) => {
  const parameters =
    'flags RC5; bits 13; one 889 889; zero 889 889; plead 889; gap 90000; frequency 56000; min_repeat 3';
  const { signals } = lircd(t, parameters, 'Play 0x1035').buttons[0];
  const facts = signals.map(({ carrierHz, minRepeats, pulsesMicros }) => [
    carrierHz,
    minRepeats,
    decode(pulsesMicros)[0].code.toggle,
  ]);
  assert.deepEqual(facts, [
    [56_000, 3, false],
    [56_000, 3, true],
  ]);
});

test('a code that is wider than its remote says is reported, not cut', (t) => {
  const { buttons, skipped } = lircd(t, `${NEC}; bits 16`, 'Play 0x20DF10EF\nStop 0x10EF');
  assert.deepEqual(
    [buttons.length, skipped.map(({ name, reason }) => [name, reason])],
    [1, [['Play', 'its code has over 16 bits']]],
  );
});

test('the repeats that a press needs are written out for Flipper', () => {
  const text = formatFlipperButton('Play', { pulsesMicros: [900, 450, 900], gapMicros: 20_000, minRepeats: 1 });
  assert.match(text, /^data: 900 450 900 20000 900 450 900$/m);
});
