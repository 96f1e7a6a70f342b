import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { keyCode, keyName } from 'gopi/input';
import * as codes from '../../../modules/input/codes.js';
import { absoluteAxes, BUS_NUMBERS, relativeAxes } from '../../../modules/input/names.js';
import * as uapi from '../../../modules/input/uapi.js';
import { evaluateInC, needsLinux, structFacts } from '../../support/headers.js';
import { fc } from '../../support/property.js';

const assertFacts = (t, facts) =>
  assert.deepEqual(facts, evaluateInC(t, ['time.h', 'linux/input.h'], Object.keys(facts)));

test('structs, ioctls, codes and buses are those of the headers', { skip: needsLinux }, (t) => {
  const sized = ['NAME', 'PHYS', 'UNIQ', 'PROP', 'MTSLOTS', 'KEY', 'LED'].map((name) => `EVIOCG${name}`);
  const size = uapi.recordBytes();
  assertFacts(t, {
    ...codes,
    ...structFacts('input_id', uapi.INPUT_ID),
    ...structFacts('input_absinfo', uapi.INPUT_ABSINFO),
    ...structFacts('input_event', {
      size,
      input_event_usec: size / 2 - 4,
      type: size - 8,
      code: size - 6,
      value: size - 4,
    }),
    ...Object.fromEntries(Object.entries(uapi).filter(([, value]) => typeof value === 'number')),
    ...Object.fromEntries(sized.map((name) => [`${name}(96)`, uapi[name](96)])),
    ...Object.fromEntries(Object.entries(BUS_NUMBERS).map(([bus, number]) => [`BUS_${bus.toUpperCase()}`, number])),
    'EVIOCGBIT(EV_ABS, 8)': uapi.EVIOCGBIT(3, 8),
    'EVIOCGABS(ABS_MT_SLOT)': uapi.EVIOCGABS(0x2f),
  });
});

test('keys and axes have the names of the headers', { skip: needsLinux }, (t) => {
  const header = readFileSync('/usr/include/linux/input-event-codes.h', 'utf8');
  const lookUp = {
    KEY: keyCode,
    BTN: keyCode,
    REL: (name) => relativeAxes.code('', name),
    ABS: (name) => absoluteAxes.code('', name),
  };
  const facts = {};
  for (const [name, kind] of header.matchAll(/(?<=^#define )(KEY|BTN|REL|ABS)_\w+/gm)) {
    try {
      facts[name] = lookUp[kind](name);
    } catch {
      // A limit such as KEY_MAX, or a name that is newer than the table.
    }
  }
  assert.ok(Object.keys(facts).length > 650);
  assertFacts(t, facts);
});

test('every code has a name that leads back to it, and an alias gives the usual name', () => {
  for (let code = 0; code <= codes.KEY_MAX; code++) assert.equal(keyCode(keyName(code)), code);
  assert.deepEqual([0x110, 'BTN_A', 'key_enter', 0x2ff].map(keyName), [
    'BTN_LEFT',
    'BTN_SOUTH',
    'KEY_ENTER',
    'KEY_0x2ff',
  ]);
});

test("a record's size follows the process's long: 16 bytes or 24", () => {
  const words = (hex) => new Int32Array(Uint8Array.from(Buffer.from(hex.replaceAll(' ', ''), 'hex')).buffer);
  const expected = [[2, 8, -1, 2 ** 31 * 1000 + 1.5]];
  assert.deepEqual(uapi.decodeRecords(words('00000080 dc050000 0200 0800 ffffffff'), 16, 4), expected);
  assert.deepEqual(uapi.decodeRecords(words('0000008000000000 dc05000000000000 0200 0800 ffffffff'), 24, 8), expected);
});

test('records of either size read back as they were written, and a part of one is ignored', () => {
  const values = fc.array(fc.tuple(fc.nat(0xffff), fc.nat(0xffff), fc.integer()), { minLength: 1 });
  fc.assert(
    fc.property(values, fc.constantFrom(4, 8), (written, wordBytes) => {
      const words = uapi.encodeRecords(written, wordBytes);
      const read = (byteCount) => uapi.decodeRecords(words, byteCount, wordBytes).map((record) => record.slice(0, 3));
      assert.deepEqual(read(words.byteLength), written);
      assert.deepEqual(read(words.byteLength - 1), written.slice(0, -1));
    }),
  );
});
