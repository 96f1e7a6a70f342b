import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { defineModule } from 'gopi';
import { gpio } from 'gopi/gpio';
import { graphics } from 'gopi/graphics';
import { i2c, RegisterChip } from 'gopi/i2c';
import { input } from 'gopi/input';
import { lirc } from 'gopi/lirc';
import { pwm } from 'gopi/pwm';
import { spi } from 'gopi/spi';
import { simulated } from 'gopi/testing';
import { brief } from '../../support/input.js';
import { entriesIn, play, record, recordingOf } from '../../support/recordings.js';

/** Records and replays an app that tells what it sees, and returns that, which must be the same both times. */
async function seenTwice(t, { main, ...app }, world) {
  const [recorded, replayed] = [[], []];
  const telling = (seen) => ({ ...app, main: (app, context) => main(app, (what) => seen.push(what), context) });
  const path = await record(t, telling(recorded), world);
  const { log } = await play(path, telling(replayed));
  assert.deepEqual(replayed, recorded);
  return { seen: replayed, path, log };
}

describe('a recording carries', () => {
  test('the reads of a loop that never lets a timer run, in few lines', async (t) => {
    const shiftRegister = (app) => {
      const [wires, bits] = [simulated(app.gpio), [...'1011001000011101']];
      wires.listen(({ pin, level }) => pin === 5 && level && wires.drive(6, bits.shift() === '1'));
    };
    const main = (app, tell) => {
      const [clock, data] = [app.gpio.output(5), app.gpio.inputs([13, 6], { activeLow: true })];
      for (let bit = 0; bit < 16; bit++) {
        clock.write(1);
        for (let again = 0; again < 50; again++) data.read();
        tell(bit % 2 ? 1 - data.read()[1] : app.gpio.readPin(6));
        clock.write(0);
      }
    };
    const { seen, path } = await seenTwice(t, { modules: [gpio], before: shiftRegister, main });
    assert.equal(seen.join(''), '1011001000011101');
    assert.equal(entriesIn(path).filter(({ type }) => type === 'gpio.read').length, 9);
  });

  test('edges of one kind, a first level, and the count of those that were lost', async (t) => {
    const path = recordingOf(t, [
      { t: 0, type: 'start' },
      { t: 1, type: 'gpio.input', pin: 4, level: 1, debounce: 0, after: 0 },
      { t: 10, type: 'gpio.edge', pin: 4, level: 1 },
      { t: 10.058, type: 'gpio.edge', pin: 4, level: 1, lost: 7 },
    ]);
    const seen = [];
    const main = async (app, { signal }) => {
      const pin = app.gpio.input(4, { edge: 'rising' });
      seen.push(pin.read());
      pin.listen(({ sequence, timestamp }) => seen.push([sequence, pin.dropped, Math.round((timestamp % 1) * 1000)]), {
        signal,
      });
      await app.waitForSignal();
    };
    await play(path, { modules: [gpio], main });
    assert.deepEqual(seen, [1, [1, 0, 0], [9, 7, 58]]);
  });

  test('bus replies and failures, from the moment that a module opens, whatever chips the simulator has', async (t) => {
    let isReplay = false;
    const sensor = defineModule({
      name: 'test/sensor',
      type: 'sensor',
      requires: [i2c, spi],
      async open({ i2c, spi }) {
        simulated(i2c).attach(0x76, new RegisterChip({ 0xd0: isReplay ? [1, 1] : [0x60, 0x0f] }));
        if (!isReplay) simulated(spi).attach({ transfer: (bytes) => bytes.map((byte) => ~byte) });
        if (!isReplay) simulated(i2c).nak(0x76, { count: 2 });
        isReplay = true;
        return { id: await i2c.device(0x76, { retries: 2 }).readUint8(0xd0) };
      },
    });
    const main = async (app, tell) => {
      tell(app.sensor.id);
      tell(app.i2c.device(0x76).readUint16BESync(0xd0));
      tell(
        await app.i2c
          .device(0x20)
          .write([1])
          .catch(({ code }) => code),
      );
      tell((await app.i2c.scan()).map(({ address }) => address));
      const parts = await app.spi.device().transaction([{ write: [3] }, { transfer: [0x0f] }, { read: 1 }]);
      tell(parts.map((part) => [...part]));
    };
    const settle = async (app, clock) => {
      while (!app.signal.aborted) await clock.advance(1);
    };
    const { seen, path } = await seenTwice(t, { modules: [sensor, i2c, spi], main }, settle);
    assert.deepEqual(seen, [0x60, 0x600f, 'NoAcknowledge', [0x76], [[], [0xf0], [0xff]]]);

    const other = { modules: [sensor, i2c, spi], main: (app) => app.i2c.device(0x76).readUint8(0xd0) };
    await assert.rejects(play(path, other), {
      expected: /write d0, read 2$/,
      actual: 'I2C 0x76 on bus 1 write d0, read 1',
    });
  });

  test('long writes, and a difference shows where they part', async (t) => {
    const writing = (odd) => ({
      modules: [spi],
      main: (app) => app.spi.device().writeSync(new Uint8Array(1000).fill(0xab, odd, odd + 1)),
    });
    const failure = play(await record(t, writing(500)), writing(501));
    await assert.rejects(failure, { expected: /write \.\.\.0{8}ab0+\.\.\.$/, actual: /write \.\.\.0{10}ab0+\.\.\.$/ });
  });

  test('a break in the chip select, and nothing of an OLED', async (t) => {
    const flash = (deselect) => ({
      modules: [spi, graphics],
      args: ['-display.backend=ssd1306'],
      main: (app) => void app.spi.device().transactionSync([{ write: [6], deselect }, { write: [2] }]),
    });
    const path = await record(t, flash(true));
    assert.doesNotMatch(readFileSync(path, 'utf8'), /"i2c"/);
    await play(path, flash(true));
    await assert.rejects(play(path, flash(false)), { expected: 'SPI 0.0 mode 0, write 06, deselect, write 02' });
  });

  test('edges that waited through a stall, which come together and with their own times', async (t) => {
    const edge = (level, age) => ({ t: 900, type: 'gpio.edge', pin: 4, level, age });
    const write = (level) => ({ t: 901, type: 'gpio.write', pin: 5, level });
    const claim = { t: 1, type: 'gpio.input', pin: 4, level: 0, debounce: 0, after: 0 };
    const path = recordingOf(t, [{ t: 0, type: 'start' }, claim, edge(1, 800), edge(0, 100), write(1), write(0)]);
    const ages = [];
    const main = async (app, { signal }) => {
      for await (const { level, timestamp } of app.gpio.input(4, { edge: 'both' }).subscribe({ signal })) {
        ages.push(app.clock.now() - timestamp);
        app.gpio.writePin(5, level);
      }
    };
    assert.deepEqual([(await play(path, { modules: [gpio], main })).outputs, ages], [2, [800, 100]]);
  });

  test('a wait for a pin that was cut off, which then ends', async (t) => {
    const path = recordingOf(t, [
      { t: 0, type: 'start' },
      { t: 1, type: 'gpio.read', pin: 4, level: 0, after: 0 },
    ]);
    let reads = 0;
    await play(path, {
      modules: [gpio],
      main(app) {
        while (!app.gpio.readPin(4) && reads < 1e5) reads++;
      },
    });
    assert.ok(reads > 1 && reads < 1e5);
  });

  test('infrared both ways, and PWM', async (t) => {
    const translator = (scancode, dutyCycle) => ({
      modules: [lirc, pwm],
      async main(app, tell, { signal }) {
        const led = await app.pwm.open(18);
        for await (const { code, repeat } of app.lirc.frames.subscribe({ signal })) {
          tell([code.scancode, repeat]);
          if (repeat) continue;
          led.set({ dutyCycle });
          void app.lirc.send({ protocol: 'sony12', scancode });
        }
      },
    });
    const { seen, path } = await seenTwice(t, translator(0x10015, 0.5), async (app, clock) => {
      void simulated(app.lirc).press({ protocol: 'nec', scancode: 0x408 }, { repeats: 1 });
      await clock.advance(1000);
    });
    assert.deepEqual(seen, [
      [0x408, false],
      [0x408, true],
    ]);
    const changed = (...settings) => {
      const { modules, main } = translator(...settings);
      return play(path, { modules, main: (app, context) => main(app, () => {}, context) });
    };
    await assert.rejects(changed(0x10016, 0.5), { actual: /^infrared .* µs at 40000 Hz$/ });
    await assert.rejects(changed(0x10015, 0.51), { actual: 'PWM on GPIO18 510µs every 1ms, normal' });
  });

  const listening = async (app, tell) => {
    const identity = ({ name, types, vendor, path, keyState }) =>
      [name, types, vendor, path, keyState.numLock].join(' ');
    for (const device of app.input.devices) tell(identity(device));
    app.input.changes.listen(({ type, device }) => tell(`${type} ${identity(device)}`));
    app.input.listen((event) => tell([brief(event), event.scanCode, event.keyState.shift, event.position.y].join(' ')));
    app.input.add({ type: 'remote', name: 'Own' }).tap('KEY_OK');
    await app.waitForSignal();
  };
  const inputApp = {
    modules: [input],
    main: (app, tell) => listening(app, (what) => app.signal.aborted || tell(what)),
    before: (app) =>
      simulated(app.input).plug({ type: 'keyboard', types: ['mouse'], vendor: 7, locks: { numLock: true } }),
  };
  const typing = async (app, clock) => {
    const { keyboard } = simulated(app.input);
    await clock.advance(100);
    keyboard.press('KEY_LEFTSHIFT');
    keyboard.press('KEY_Q', { scanCode: 0x70014 });
    keyboard.press('KEY_Q');
    keyboard.release('KEY_Q');
    const screen = simulated(app.input).plug({ type: 'touchscreen', name: 'Glass \u001b[2J ü' });
    screen.touch({ x: 10, y: 20 });
    screen.touch({ x: 30, y: 40 }, 1);
    screen.lift(0);
    screen.unplug();
    simulated(app.input)
      .plug({ type: 'joystick', axes: { ABS_Y: 9 } })
      .move({ ABS_X: 5 });
    simulated(app.input).plug('remote').tap('KEY_VOLUMEUP', 'KEY_NUMERIC_4');
    simulated(app.input).plug('mouse').move({ REL_X: -3, REL_WHEEL: 1 });
    await clock.advance(100);
  };

  test('input devices as they were, and each of their events once', async (t) => {
    const { seen, path } = await seenTwice(t, { ...inputApp, args: ['-record.keys'] }, typing);
    for (const line of [
      'Virtual keyboard keyboard,mouse 7 sim/event1 true',
      'keypress KEY_Q 458772 true 0',
      'absposition ABS_X=5  false 9',
    ])
      assert.ok(seen.includes(line), line);
    assert.equal(seen.filter((line) => line.startsWith('keypress KEY_OK')).length, 1);
    assert.match(readFileSync(path, 'latin1'), /^[ -~\n]*$/);
  });

  test('no typed key, and no count of them, unless it is asked to', async (t) => {
    const app = { ...inputApp, main: (app) => inputApp.main(app, () => {}) };
    const path = await record(t, app, typing);
    const entries = entriesIn(path);
    assert.deepEqual([...new Set(entries.flatMap(({ key }) => key ?? []))], ['BTN_TOUCH', 'KEY_VOLUMEUP']);
    assert.equal(entries.filter(({ type }) => type === 'input.hidden').length, 1);
    assert.match((await play(path, app)).log.join(), /lacks the keys that were typed\. -record\.keys/);
  });
});
