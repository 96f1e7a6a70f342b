import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Decoder } from '../../../modules/input/decoder.js';
import { parseEvemu } from '../../../modules/input/evemu.js';
import {
  abs,
  brief,
  DROPPED,
  evemuHeader,
  FINGER_ID,
  FINGER_X,
  FINGER_Y,
  key,
  led,
  MODELS,
  rel,
  scan,
  SLOT,
  SYNC,
} from '../../support/input.js';
import { fc } from '../../support/property.js';

const infoOf = (model) => parseEvemu(evemuHeader(model), 'model').info;
const timed = (values) => values.map((value) => [...value, 0]);

function decode(model, values = []) {
  const events = [];
  const decoder = new Decoder(infoOf(model), undefined, (event) => events.push(event));
  for (const record of timed(values)) decoder.push(record);
  return { decoder, events, lines: () => events.map(brief) };
}

test('every key of a report is an event, with its own scan code', () => {
  const { events } = decode(MODELS.keyboard, [
    scan(7),
    key('KEY_A', 1),
    key('KEY_B', 1),
    scan(-1),
    key('KEY_C', 0),
    SYNC,
  ]);
  assert.deepEqual(
    events.map((event) => `${brief(event)} ${event.scanCode}`),
    ['keypress KEY_A 7', 'keypress KEY_B undefined', 'keyrelease KEY_C 4294967295'],
  );
});

test('an empty report is no event', () => {
  assert.deepEqual(decode(MODELS.keyboard, [key('KEY_A', 1), SYNC, SYNC, scan(1), SYNC]).lines(), ['keypress KEY_A']);
});

test("the console's word on a lock agrees with the key, and overrules it", () => {
  const caps = (value) => key('KEY_CAPSLOCK', value);
  const { events } = decode(MODELS.keyboard, [
    caps(1),
    SYNC,
    caps(2),
    SYNC,
    led(1, 1),
    caps(0),
    SYNC,
    led(1, 0),
    key('KEY_A', 1),
    SYNC,
  ]);
  assert.deepEqual(
    events.map((event) => event.keyState.capsLock),
    [true, true, true, false],
  );
});

test('a screen without slots has one finger', () => {
  const touch = (value) => key('BTN_TOUCH', value);
  const { lines } = decode(MODELS.resistive, [touch(1), abs(0, 5), abs(1, 6), SYNC, abs(0, 7), SYNC, touch(0), SYNC]);
  assert.deepEqual(
    lines().filter((line) => line.startsWith('touch')),
    ['touchpress 0 5,6', 'touchposition 0 7,6', 'touchrelease 0 7,6'],
  );
});

test("a controller's spare axes are axes, though their numbers are those of fingers", () => {
  assert.deepEqual(decode(MODELS.joystick, [abs(0x29, 1), abs(0x3f, 2), SYNC]).lines(), [
    'absposition ABS_0x29=1 ABS_0x3f=2',
  ]);
});

test('the report that an overflow broke is discarded, from its start to its end', () => {
  const values = [key('KEY_A', 1), DROPPED, key('KEY_B', 1), SYNC, key('KEY_C', 1), SYNC];
  assert.deepEqual(decode(MODELS.keyboard, values).lines(), ['keypress KEY_C']);
});

test('keys typed after an overflow are kept, with the modifiers of their own time', () => {
  const { decoder, events } = decode(MODELS.keyboard, [key('KEY_LEFTSHIFT', 1), SYNC]);
  const stale = [key('KEY_C', 1), SYNC, DROPPED, key('KEY_C', 0), SYNC];
  const backlog = [...stale, key('KEY_A', 1), SYNC, key('KEY_A', 0), SYNC, key('KEY_RIGHTSHIFT', 1), SYNC];
  decoder.recover(timed(backlog), [key('KEY_RIGHTSHIFT', 1)], 0);
  assert.deepEqual(
    events.slice(1).map((event) => `${brief(event)} ${event.keyState.shift}`),
    [
      'keyrelease KEY_LEFTSHIFT false',
      'keypress KEY_A false',
      'keyrelease KEY_A false',
      'keypress KEY_RIGHTSHIFT true',
    ],
  );
});

test('devices are told apart by what they can report', () => {
  const { keyboard, mouse, touchscreen, resistive } = MODELS;
  for (const [model, types] of [
    ...['keyboard', 'mouse', 'touchscreen', 'joystick', 'remote'].map((type) => [MODELS[type], type]),
    [resistive, 'touchscreen'],
    [{ ...keyboard, rels: [0, 1] }, 'keyboard,mouse'],
    [{ ...touchscreen, props: [0], keys: ['BTN_LEFT', 'BTN_TOUCH', 'BTN_TOOL_FINGER'] }, 'touchpad'],
    [{ ...resistive, keys: mouse.keys }, 'mouse'],
    [{ axes: resistive.axes }, 'joystick'],
    [{ axes: resistive.axes, props: [6] }, 'other'],
    [{ keys: keyboard.keys, rels: [0, 1], bus: 0x1e }, 'remote'],
    [{ keys: ['KEY_POWER'] }, 'other'],
  ]) {
    assert.equal(infoOf(model).types.join(), types, JSON.stringify(model));
  }
});

const small = fc.integer({ min: -2, max: 3 });
const anyValue = fc.oneof(
  fc.constantFrom(SYNC, SYNC, SYNC, DROPPED),
  fc.tuple(fc.constantFrom('KEY_A', 'KEY_B', 'BTN_TOUCH'), fc.nat(2)).map((pair) => key(...pair)),
  fc.tuple(fc.constantFrom(0, 1, SLOT, FINGER_ID, FINGER_X, FINGER_Y), small).map((pair) => abs(...pair)),
  fc.tuple(fc.nat(1), small).map((pair) => rel(...pair)),
  fc.tuple(fc.nat(0x1f), fc.nat(0x3f), fc.integer()),
);
const anyValues = fc.array(anyValue, { maxLength: 150, size: 'max' });

test('whatever arrives, each finger is pressed, moved and released in turn, and nothing stays down', () => {
  fc.assert(
    fc.property(fc.constantFrom(MODELS.touchscreen, MODELS.resistive), anyValues, (model, values) => {
      const { decoder, events } = decode(model, values);
      decoder.releaseAll(0);
      const down = new Set();
      for (const { type, slot, key } of events) {
        if (slot !== undefined) assert.equal(down.has(slot), type !== 'touchpress');
        if (type.endsWith('release')) down.delete(slot ?? key);
        else if (/^(key|touch)/.test(type)) down.add(slot ?? key);
      }
      assert.deepEqual([...down], []);
    }),
  );
});

test('after any overflow and any backlog, the events lead to the keys that are really down', () => {
  fc.assert(
    fc.property(anyValues, anyValues, fc.subarray(['BTN_TOUCH', 'KEY_A', 'KEY_B']), (before, backlog, held) => {
      const { decoder, events } = decode(MODELS.keyboard, [...before, DROPPED, SYNC]);
      decoder.recover(
        timed(backlog),
        held.map((name) => key(name, 1)),
        0,
      );
      const last = new Map(events.filter((event) => event.key).map((event) => [event.key, event.type]));
      assert.deepEqual([...last.keys()].filter((name) => last.get(name) !== 'keyrelease').sort(), held);
    }),
  );
});
