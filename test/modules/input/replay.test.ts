import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { readRecording } from 'gopi/input';
import { VirtualClock } from 'gopi/testing';
import { parseEvemu } from '../../../modules/input/evemu.js';
import { recordings, scratchFile } from '../../support/files.js';
import {
  abs,
  brief,
  collect,
  evemuEvents,
  evemuHeader,
  FINGER_ID,
  FINGER_X,
  key,
  MODELS,
  openSimulated,
  rel,
} from '../../support/input.js';
import { fc } from '../../support/property.js';

const TYPING =
  evemuHeader({ ...MODELS.keyboard, name: 'Clavier à #1' }) +
  evemuEvents([[key('KEY_A', 1)], [key('KEY_A', 0)], [key('KEY_B', 1)]], 250);
const read = (t, content) => [...readRecording(scratchFile(t, content))];

test('a file reads the same however it was saved', (t) => {
  for (const content of [
    TYPING,
    `\uFEFF${TYPING.replaceAll('\n', '\r\n')}`,
    Buffer.from(`\uFEFF${TYPING}`, 'utf16le'),
    Buffer.from(TYPING, 'latin1'),
    TYPING.replace(/^E: (.*)/gm, (_, body) => `\n  e:\t${body.toUpperCase().replaceAll(' ', '\t')}  # note`).trimEnd(),
  ]) {
    assert.deepEqual(
      read(t, content).map((event) => `${event.device.name} ${event.timestamp} ${brief(event)}`),
      ['Clavier à #1 0 keypress KEY_A', 'Clavier à #1 250 keyrelease KEY_A', 'Clavier à #1 500 keypress KEY_B'],
    );
  }
});

test('values with leading zeros are decimal, and a lit LED is a lock that is on', (t) => {
  const [event] = read(t, 'L: 01 1\nE: 1.5 0002 0000 0010\nE: 1.5 0002 0001 -009\nE: 1.5 0000 0000 0000');
  assert.deepEqual([event.relative, event.timestamp, event.keyState.capsLock], [{ x: 10, y: -9 }, 1500, true]);
});

test('a recording with no description is known by its events', (t) => {
  const [touch] = read(t, evemuEvents([[abs(FINGER_ID, 4), abs(FINGER_X, 9)]]));
  assert.deepEqual([touch.device.type, brief(touch)], ['touchscreen', 'touchpress 0 9,0']);
});

test('a broken file names its line and the fix, before any event is given', (t) => {
  for (const [line, message] of [
    ['E: 0.5 0001 001e', /is not an event\. Write it like/],
    ['E: 0,5 0001 001e 1', /is not an event/],
    ['E: 0.5 0001 0300 1', /type or code that Linux does not/],
    ['E: 0.5 0002 0000 99999999999', /beyond 32 bits/],
    ['A: 00 0', /is damaged\. Write it like "A: /],
    ['N: Two', /second device/],
    ['Event: time 1.0, type 1', /not part of an evemu recording/],
  ]) {
    const path = scratchFile(t, `N: One\n${evemuEvents([[key('KEY_A', 1)]])}${line}\n`);
    assert.throws(() => readRecording(path), { code: 'BadParameter', message });
    assert.throws(() => readRecording(path), { message: /file: line 4, / });
  }
  assert.throws(() => read(t, '# EVEMU 1.3\n'), { message: /no device and no events/ });
  assert.throws(() => readRecording('/nonexistent.events'), { code: 'NotFound' });
});

test('any events read back as they were written', () => {
  const value = fc.tuple(fc.integer({ min: 1, max: 0x1f }), fc.nat(0x0f), fc.integer());
  fc.assert(
    fc.property(fc.array(value, { maxLength: 400, size: 'max' }), (values) => {
      const records = [...parseEvemu(evemuEvents([values]), 'text').records()];
      assert.deepEqual(
        records.slice(0, -1).map((record) => record.slice(0, 3)),
        values,
      );
    }),
    { numRuns: 40 },
  );
});

test('a damaged file is read, or refused with a line number', () => {
  fc.assert(
    fc.property(fc.nat(TYPING.length), fc.nat(9), fc.string(), (at, cut, insert) => {
      try {
        parseEvemu(TYPING.slice(0, at) + insert + TYPING.slice(at + cut), 'text');
      } catch (error) {
        assert.match(`${error.code} ${error.message}`, /^BadParameter text: line \d+, /);
      }
    }),
  );
});

test('-input.replay plays into an app at the recorded pace, then removes its device', async (t) => {
  const clock = new VirtualClock();
  const { input } = await openSimulated(t, ['-input.replay', scratchFile(t, TYPING)], { clock });
  const events = collect(input, (event) => `${clock.now()} ${event.timestamp} ${brief(event)}`);
  assert.deepEqual(
    input.devices.map(({ name }) => name),
    ['Clavier à #1'],
  );
  await clock.advance('1s');
  assert.deepEqual(events, [
    '0 0 keypress KEY_A',
    '250 250 keyrelease KEY_A',
    '500 500 keypress KEY_B',
    '500 500 keyrelease KEY_B',
  ]);
  assert.deepEqual([input.devices, clock.pending], [[], 0]);
});

test('a replay stops with its signal or its app, and leaves no timer or key behind', async (t) => {
  const clock = new VirtualClock();
  const { app, input } = await openSimulated(t, [], { clock });
  const [events, stop, path] = [collect(input), new AbortController(), scratchFile(t, TYPING)];
  const replays = [input.replay(path, { signal: stop.signal }), input.replay(path)];
  await clock.advance(100);
  stop.abort();
  await replays[0];
  assert.deepEqual([events.at(-1), clock.pending], ['keyrelease KEY_A', 1]);
  await app.close();
  await replays[1];
  assert.deepEqual([events.length, clock.pending], [4, 0]);
});

test('a replay that is far behind overflows no subscriber', async (t) => {
  const { input } = await openSimulated(t);
  const events = input.subscribe({ capacity: 200 });
  void input.replay(scratchFile(t, evemuEvents(new Array(2000).fill([rel(0, 1)])))).then(() => input.close());
  let sum = 0;
  for await (const event of events) sum += event.relative.x;
  assert.equal(sum, 2000);
});

const { folder, skip } = recordings('evemu');
test('recordings of real devices give their types and their events', { skip }, () => {
  for (const [name, type, counts] of [
    ['keyboard', 'keyboard', { keypress: 2, keyrelease: 1 }],
    ['mouse', 'mouse', { relposition: 796, keypress: 3, keyrelease: 4 }],
    ['gamepad', 'joystick', { absposition: 233, keypress: 1, keyrelease: 1 }],
    ['touch-two-fingers', 'touchscreen', { touchpress: 2, touchposition: 13, touchrelease: 2 }],
    ['touch-four-fingers', 'touchscreen', { touchpress: 4, touchposition: 98, touchrelease: 4 }],
  ]) {
    const events = [...readRecording(join(folder, `${name}.events`))];
    const count = (wanted) => [wanted, events.filter((event) => event.type === wanted).length];
    assert.deepEqual([events[0].device.types, Object.fromEntries(Object.keys(counts).map(count))], [[type], counts]);
  }
});
