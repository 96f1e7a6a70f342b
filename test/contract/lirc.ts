import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { encode } from 'gopi/lirc';
import { gather, take, until } from '../support/async.js';
import { CODES, oddFrame, spell, withGaps } from '../support/infrared.js';

const PAIR = ['transmitter', 'receiver'];
const [NEC] = CODES;
const brief = ({ type, value }) => `${type} ${value}`;

/**
 * What every infrared back end must do. `open(t, kinds)` gives `{ app, lirc, outside }` on a machine with just those
 * devices, whose receiver sees its transmitter. `outside` has `shine(pulses, carrierHz)`, `overflow()`,
 * `setDevices(...kinds)`, and `sent()`, which lists the writes of a lone transmitter as "hertz duty count".
 */
export function lircContract(name, open) {
  describe(`lirc contract: ${name}`, () => {
    test('the receiver and the transmitter are found by their features, in either order', async (t) => {
      for (const kinds of [PAIR, PAIR.toReversed()]) {
        await t.test(kinds.join(), async (t) => {
          const { lirc } = await open(t, kinds);
          assert.deepEqual(lirc.receiver.features, ['receive', 'rcvTimeout']);
          assert.deepEqual(lirc.transmitter.features, ['send', 'sendCarrier', 'sendDutyCycle']);
          assert.equal(lirc.transmitter.path < lirc.receiver.path, kinds[0] === 'transmitter');
          const frames = lirc.frames.subscribe();
          await lirc.send(NEC);
          assert.deepEqual((await take(frames, 1))[0].code, NEC);
        });
      }
    });

    test('a Pi with only a transmitter sends, and is told the overlay for receiving', async (t) => {
      const { lirc, outside } = await open(t, ['transmitter']);
      await lirc.pulseSend([500]);
      assert.deepEqual([lirc.receiver, lirc.rcvMode(), outside.sent()], [null, 'none', ['38000 50 1']]);
      assert.throws(() => lirc.subscribe(), { code: 'NotFound', message: /no infrared receiver.*gpio-ir,.*-sim/ });
    });

    test('a Pi with only a receiver listens, and is told the overlay for sending', async (t) => {
      const { lirc } = await open(t, ['receiver']);
      assert.deepEqual([lirc.transmitter, lirc.sendMode(), lirc.rcvMode()], [null, 'none', 'mode2']);
      await assert.rejects(lirc.send(NEC), { code: 'NotFound', message: /no infrared transmitter.*gpio-ir-tx.*-sim/ });
    });

    test('pulses and spaces arrive as records, and a timeout record ends the frame', async (t) => {
      const { lirc, outside } = await open(t, PAIR);
      lirc.setRcvTimeout('20ms');
      const [records, frames] = [gather(lirc), lirc.frames.subscribe()];
      await outside.shine([900, 450, 300]);
      const [frame] = await take(frames, 1);
      await until(() => records.at(-1).type === 'timeout');
      assert.deepEqual(records.slice(-4, -1).map(brief), ['pulse 900', 'space 450', 'pulse 300']);
      assert.ok(records.at(-1).value >= 20_000);
      assert.deepEqual([frame.pulsesMicros, frame.code, frame.repeat], [[900, 450, 300], null, false]);
    });

    test('timeout reports can be turned off, and frames still end', async (t) => {
      const { lirc, outside } = await open(t, ['transceiver']);
      lirc.setRcvTimeoutReports(false);
      const [types, frames] = [gather(lirc, ({ type }) => type), lirc.frames.subscribe()];
      await outside.shine([900]);
      await take(frames, 1);
      assert.deepEqual([types.includes('pulse'), types.includes('timeout')], [true, false]);
    });

    test('an overflow record is passed on, counted and logged, and the next frame is read', async (t) => {
      const { app, lirc, outside } = await open(t, ['transceiver']);
      const [types, frames] = [gather(lirc, ({ type }) => type), lirc.frames.subscribe()];
      await outside.overflow();
      await until(() => types.includes('overflow'));
      await outside.shine(encode(NEC).pulsesMicros);
      assert.deepEqual([(await take(frames, 1))[0].code, frames.dropped], [NEC, 1]);
      assert.match(app.log.join('\n'), /warn .*overflowed/);
    });

    test('every protocol goes out on its own carrier, and comes back as the same code', async (t) => {
      const { lirc, outside } = await open(t, PAIR);
      const presses = [];
      lirc.frames.listen(({ code, repeat }) => repeat || presses.push(spell(code)));
      await Promise.all(CODES.map((code) => lirc.send(code)));
      await until(() => presses.length >= CODES.length);
      assert.deepEqual(presses, CODES.map(spell));
      const carriers = outside.sent().map((row) => row.slice(0, 2));
      assert.equal(carriers.join(' '), '38 38 38 36 36 36 36 36 36 36 40 40 40');
    });

    test('a held button repeats, and a second press does not', async (t) => {
      const { lirc } = await open(t, PAIR);
      const frames = lirc.frames.subscribe();
      for (const code of [NEC, CODES[3]]) for (const repeats of [2, 0]) await lirc.send(code, { repeats });
      const seen = (await take(frames, 8)).map(({ code, repeat }) => `${code.protocol} ${code.toggle} ${repeat}`);
      assert.deepEqual(seen, [
        ...['false', 'true', 'true', 'false'].map((repeat) => `nec undefined ${repeat}`),
        ...['false false', 'false true', 'false true', 'true false'].map((bits) => `rc5 ${bits}`),
      ]);
    });

    test('the carrier and duty cycle apply to the sends that follow, and not to those that wait', async (t) => {
      const { lirc, outside } = await open(t, ['transmitter']);
      const sent = gather(lirc.sent, ({ carrierHz }) => carrierHz);
      const early = [lirc.pulseSend([500]), lirc.send({ pulsesMicros: [500], carrierHz: 40_000, dutyPercent: 25 })];
      lirc.setSendCarrierHz(56_000);
      lirc.setSendDutyCycle(33);
      await Promise.all([...early, lirc.pulseSend([500, 500, 500])]);
      assert.deepEqual(outside.sent(), ['38000 50 1', '40000 25 1', '56000 33 3']);
      assert.deepEqual(sent, [38_000, 40_000, 56_000]);
      for (const duty of [0, 100]) assert.throws(() => lirc.setSendDutyCycle(duty), { message: /from 1 to 99/ });
    });

    test("a send that breaks one of the kernel's rules is refused with that rule, and one at the limits goes", async (t) => {
      const { lirc, outside } = await open(t, ['transmitter']);
      for (const [pulses, message] of [
        [[], /odd number of lengths, and this has 0/],
        [[500, 500], /odd number of lengths, and this has 2/],
        [[500, 0, 500], /Length 2, a space, cannot be 0/],
        [new Array(1025).fill(100), /at most 1024 lengths at once, and this has 1025/],
        [[1, 499_999, 1], /at most 500 ms at once, and this lasts 500.001 ms/],
      ]) {
        await assert.rejects(lirc.pulseSend(pulses), { code: 'BadParameter', message });
      }
      await lirc.pulseSend(new Array(1023).fill(100));
      await lirc.pulseSend([1, 499_998, 1]);
      assert.deepEqual(outside.sent(), ['38000 50 1023', '38000 50 3']);
    });

    test("an air conditioner's code that is too long for one write is divided at its gaps, and arrives whole", async (t) => {
      const { lirc, outside } = await open(t, PAIR);
      const parts = [1, 2, 3].map((part) => oddFrame(...new Array(24).fill(part)));
      const frames = lirc.frames.subscribe();
      await lirc.send({ pulsesMicros: withGaps(30_000, ...parts) });
      const received = (await take(frames, 3)).map(({ pulsesMicros }) => pulsesMicros);
      assert.deepEqual([received, outside.sent()], [parts, ['38000 50 775', '38000 50 387']]);
    });

    test('the event loop runs during a send', async (t) => {
      const { app, lirc } = await open(t, ['transmitter']);
      const order = [];
      const sending = lirc.pulseSend([500, 499_000, 500]).then(() => order.push('sent'));
      await app.clock.sleep(20).then(() => order.push('timer'));
      await sending;
      assert.deepEqual(order, ['timer', 'sent']);
    });

    test('closing during a send ends the hold, and refuses further use', async (t) => {
      const { lirc, outside } = await open(t, ['transmitter']);
      const [first, holding] = [lirc.sent.subscribe(), lirc.send(NEC, { repeats: 1000 })];
      await take(first, 1);
      lirc.close();
      await assert.rejects(holding, { code: 'OutOfOrder' });
      await assert.rejects(lirc.pulseSend([1]), { code: 'OutOfOrder' });
      assert.deepEqual(outside.sent(), ['38000 50 67']);
    });

    test('the modes are mode2 and pulse, and others are refused', async (t) => {
      const { lirc } = await open(t, PAIR);
      lirc.setRcvMode('mode2');
      lirc.setSendMode('pulse');
      assert.throws(() => lirc.setRcvMode('lirccode'), { code: 'NotImplemented', message: /Use mode2/ });
      assert.throws(() => lirc.setSendMode('raw'), { code: 'NotImplemented', message: /Use pulse/ });
      assert.deepEqual([lirc.rcvMode(), lirc.sendMode()], ['mode2', 'pulse']);
    });

    test('a receiver refuses the tuning that it lacks, and a timeout outside its range', async (t) => {
      const { lirc } = await open(t, ['receiver']);
      assert.throws(() => lirc.getRcvResolutionMicros(), { code: 'NotImplemented', message: /resolution/ });
      assert.throws(() => lirc.setRcvCarrierHz(38_000), { code: 'NotImplemented', message: /carrier/ });
      assert.throws(() => lirc.setRcvTimeout('2s'), { code: 'BadParameter', message: /0.001 to 1250 ms/ });
    });

    test('a tuned receiver sees only its carriers', async (t) => {
      const { lirc, outside } = await open(t, ['transceiver']);
      const frames = lirc.frames.subscribe();
      assert.equal(lirc.getRcvResolutionMicros(), 1);
      lirc.setRcvCarrierRangeHz(35_000, 39_000);
      for (const kilohertz of [34, 36, 40]) await outside.shine([kilohertz * 10], kilohertz * 1000);
      lirc.setRcvCarrierHz(56_000);
      for (const kilohertz of [38, 56]) await outside.shine([kilohertz * 10], kilohertz * 1000);
      const received = (await take(frames, 2)).flatMap(({ pulsesMicros }) => pulsesMicros);
      assert.deepEqual(received, [360, 560]);
    });

    test('devices that are unplugged are found again when they return, under other numbers', async (t) => {
      const { app, lirc, outside } = await open(t, PAIR);
      const frames = gather(lirc.frames, ({ code }) => spell(code));
      await lirc.pulseSend([500]);
      outside.setDevices();
      await until(() => /receiver at \S+ has gone/.test(app.log.join()));
      await assert.rejects(lirc.pulseSend([500]), { code: 'IoError', message: /has gone/ });
      app.log.length = 0;
      outside.setDevices(...PAIR.toReversed());
      await until(() => /Receiving infrared/.test(app.log.join()));
      await lirc.send(NEC);
      await until(() => frames.includes(spell(NEC)));
    });
  });
}
