import assert from 'node:assert/strict';
import { test } from 'node:test';
import { decode, encode, parseCode } from 'gopi/lirc';
import { VirtualClock } from 'gopi/testing';
import { MAX_VALUE, MODES } from '../../../modules/lirc/backend.js';
import { Receiver } from '../../../modules/lirc/receiver.js';
import { FEATURE_BITS, GET, RECORD_TYPES, SET } from '../../../modules/lirc/uapi.js';
import { planWrites } from '../../../modules/lirc/writes.js';
import { memoryLogger } from '../../support/apps.js';
import { gather } from '../../support/async.js';
import { evaluateInC, needsLinux } from '../../support/headers.js';
import { CODES, distort, oddFrame, spell, withGaps } from '../../support/infrared.js';
import { fc } from '../../support/property.js';

const MASKS = { nec: 0xffff, rc5: 0x1f7f, rc5x_20: 0x1f7f3f, rc6_0: 0xffff, rc6_6a_20: 0xfffff, rc6_6a_24: 0xffffff };
Object.assign(MASKS, { sony12: 0x1f007f, sony15: 0xff007f, sony20: 0x1fff7f });
const frameOf = (code) => encode(typeof code === 'string' ? parseCode(code) : code).pulsesMicros;
const summary = (pulses) => decode(pulses).map(({ code, repeat }) => `${spell(code)}${repeat ? ' repeat' : ''}`);
const NEC_REPEAT = [9000, 2250, 560];

test("any code is read back, also through a receiver's distortion", () => {
  const cases = fc.tuple(fc.constantFrom(...Object.keys(MASKS)), fc.integer(), fc.integer({ min: -150, max: 200 }));
  const check = ([protocol, bits, skew]) => {
    const code = { protocol, scancode: bits & MASKS[protocol] };
    assert.deepEqual(summary(distort(frameOf(code), skew)), [spell(code)]);
  };
  fc.assert(fc.property(cases, check), { numRuns: 1500 });
});

test('a 32-bit code is read back as the shortest form that has the same timings', () => {
  fc.assert(
    fc.property(fc.constantFrom('nec32', 'necx', 'rc6_6a_32'), fc.integer(), (protocol, bits) => {
      const pulses = frameOf({ protocol, scancode: bits >>> (protocol === 'necx' ? 8 : 0) });
      assert.deepEqual(frameOf(decode(pulses)[0].code), pulses);
    }),
  );
  const shortened = ['nec32:0xfb04f708', 'nec32:0x6b86fa05', 'rc6_6a_32:0x800f840c'].map(frameOf).flatMap(summary);
  assert.deepEqual(shortened, ['nec:0x408', 'necx:0x866b05', 'rc6_mce:0x800f040c']);
});

test('the toggle bit is carried, and tells a second press from a held button', () => {
  for (const code of CODES.filter(({ protocol }) => /rc5|rc6_0|mce/.test(protocol))) {
    const frames = [false, false, true].map((toggle) => frameOf({ ...code, toggle }));
    const seen = decode(withGaps(80_000, ...frames)).flatMap((frame) => [frame.code.toggle, frame.repeat]);
    assert.deepEqual(seen, [false, false, false, true, true, false], code.protocol);
  }
});

test("NEC's repeat frame counts only soon after a code that was read", () => {
  const press = frameOf('nec:0x408');
  const held = ['nec:0x408', 'nec:0x408 repeat'];
  assert.deepEqual(summary(withGaps(96_000, NEC_REPEAT, press, NEC_REPEAT, press)), ['null', ...held, 'nec:0x408']);
  assert.deepEqual(summary(withGaps(204_000, press, NEC_REPEAT)), held);
  assert.deepEqual(summary(withGaps(400_000, press, NEC_REPEAT)), ['nec:0x408', 'null']);
  assert.deepEqual(summary(withGaps(40_000, press, press.slice(0, 41), NEC_REPEAT)), ['nec:0x408', 'null', 'null']);
  assert.deepEqual(summary(withGaps(40_000, press, [200], NEC_REPEAT)), [held[0], 'null', held[1]]);
  assert.deepEqual(summary(withGaps(40_000, press.with(0, 4500), [4500, 4500, 560, 1690, 560])), held);
});

test('a frame that is cut short, runs on or has one wrong length gives no code', () => {
  for (const pulses of CODES.map(frameOf)) {
    for (const broken of [pulses.slice(0, -2), [...pulses, 600, 3000], pulses.with(4, 100)]) {
      assert.deepEqual(summary(broken), ['null']);
    }
  }
});

test('any timings are divided into frames that add up to them', () => {
  const lengths = fc.array(fc.oneof(fc.constantFrom(444, 563, 889, 2664), fc.integer({ min: 1, max: 9000 })));
  fc.assert(
    fc.property(lengths, (pulses) => {
      const joined = decode(pulses).flatMap((frame) => [frame.silenceMicros, ...frame.pulsesMicros]);
      assert.deepEqual(joined.slice(1), pulses.length % 2 ? pulses : pulses.slice(0, -1));
    }),
  );
});

test("any signal with gaps becomes writes within the kernel's limits, and loses nothing", () => {
  const frames = fc.array(fc.uint8Array({ maxLength: 30 }), { minLength: 1, maxLength: 5 });
  fc.assert(
    fc.property(frames, fc.integer({ min: 6000, max: 900_000 }), fc.nat(3), (parts, gap, repeats) => {
      const pulsesMicros = withGaps(gap, ...parts.map((bytes) => oddFrame(...bytes)));
      const writes = planWrites({ pulsesMicros, gapMicros: 20_000 }, repeats);
      const whole = writes.flatMap((write) => [...write.pulses, write.gap]).slice(0, -1);
      assert.equal(whole.join(), withGaps(20_000, ...new Array(repeats + 1).fill(pulsesMicros)).join());
      for (const { pulses } of writes) assert.ok(pulses.length <= 1024 && pulses.reduce((a, b) => a + b) <= 500_000);
    }),
    { numRuns: 50 },
  );
});

test('codes are read in the spellings of the stock tools, and bad ones are explained', () => {
  assert.deepEqual(['RC-6-MCE:0X800F040C', 'nec-x:1032'].map(parseCode).map(spell), [
    'rc6_mce:0x800f040c',
    'necx:0x408',
  ]);
  assert.throws(() => parseCode('nec'), { message: /such as nec:0x408/ });
  assert.throws(() => parseCode('sony12:0x200000'), { message: /only the bits 0x1f007f/ });
  assert.throws(() => encode({ ...CODES[0], toggle: true }), { message: /nec has no toggle/ });
});

function fakeReceiver() {
  const [clock, waiting] = [new VirtualClock(), []];
  let sink;
  const give = (...records) => records.forEach(([type, value]) => sink.record(type, value));
  const port = { watch: (given) => (sink = given), drain: () => give(...waiting.splice(0)) };
  const receiver = new Receiver({ open: () => ({ device: {}, port }) }, clock, memoryLogger().logger);
  return { clock, waiting, give, frames: gather(receiver.frames, ({ pulsesMicros }) => pulsesMicros) };
}

test('a receiver that reports in pieces and has no timeout still gives whole frames, also across a stall', async () => {
  const { clock, waiting, give, frames } = fakeReceiver();
  give(['pulse', 500], ['pulse', 400], ['frequency', 38_000], ['space', 200], ['space', 250]);
  waiting.push(['pulse', 300]);
  clock.stall('1s');
  await clock.advance(0);
  assert.deepEqual(frames, []);
  await clock.advance(150);
  assert.deepEqual([frames, clock.pending], [[[900, 450, 300]], 0]);
});

test('the rest of a frame that overflowed, and endless noise, are discarded', () => {
  const { give, frames } = fakeReceiver();
  give(['pulse', 1], ['overflow', MAX_VALUE], ['pulse', 2], ['space', 9000]);
  for (let count = 0; count < 5000; count++) give(['pulse', 3], ['space', 100]);
  give(['space', 9000], ['pulse', 4], ['timeout', 9000]);
  assert.deepEqual(frames, [[4]]);
});

test('ioctls, features, modes and records are those of the header', { skip: needsLinux }, (t) => {
  const macro = (name) => name.replace('rcv', 'rec').replace('Low', 'Range').replace(/[A-Z]/g, '_$&').toUpperCase();
  const named = (prefix, table) => Object.entries(table).map(([name, value]) => [prefix + macro(name), value]);
  const { receive, send, rcvResolution, ...setters } = FEATURE_BITS;
  const facts = Object.fromEntries([
    ...named('LIRC_GET_', GET),
    ...named('LIRC_SET_', SET),
    ...named('LIRC_CAN_SET_', setters),
    ...named('LIRC_CAN_', { rcvMode2: receive, sendPulse: send, getRecResolution: rcvResolution }),
    ...named('LIRC_MODE_', MODES).slice(1),
    ...RECORD_TYPES.map((type, index) => [`LIRC_MODE2_${macro(type)}`, index << 24]),
    ['LIRC_VALUE_MASK', MAX_VALUE],
  ]);
  assert.deepEqual(facts, evaluateInC(t, ['linux/lirc.h'], Object.keys(facts)));
});
