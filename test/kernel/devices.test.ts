// rig: RIG_CLOCK=instructions
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { Bme280, Button, Led, Mcp3008, RotaryEncoder, Servo } from 'gopi/devices';
import { gpio } from 'gopi/gpio';
import { i2c } from 'gopi/i2c';
import { pwm } from 'gopi/pwm';
import { spi } from 'gopi/spi';
import { openApp } from '../support/apps.js';
import { take } from '../support/async.js';
import { WORKED_EXAMPLE } from '../support/bme280.js';
import { freshWires } from '../support/rig-gpio.js';
import { board, trace } from '../support/rig.js';

describe('devices on the kernel', () => {
  const open = async (t) => ({ wires: freshWires(t), app: await openApp(t, { modules: [gpio, pwm, i2c, spi] }) });

  test('a button gives press, hold and release, and a tap during a stall is no hold', async (t) => {
    const { app, wires } = await open(t);
    const events = Button.open(app, 17, { holdTime: 200 }).subscribe();
    const next = async (count) => (await take(events, count)).map(({ type }) => type);
    wires.drive(17, 0);
    assert.deepEqual(await next(2), ['press', 'hold']);
    wires.float(17);
    assert.deepEqual(await next(1), ['release']);
    wires.drive(17, 0);
    assert.deepEqual(await next(1), ['press']);
    wires.float(17);
    wires.pause(400);
    assert.deepEqual(await next(1), ['release']);
  });

  test('an encoder that spins during a stall loses no click', async (t) => {
    const { app, wires } = await open(t);
    const events = RotaryEncoder.open(app, 5, 6).subscribe();
    for (let click = 0; click < 100; click++) {
      for (const [pin, level] of [
        [5, 0],
        [6, 0],
        [5, 1],
        [6, 1],
      ]) {
        wires.drive(pin, level);
        wires.pause();
      }
    }
    assert.equal((await take(events, 100)).at(-1).position, 100);
  });

  test('an LED blinks and fades, and a servo gets its pulse', async (t) => {
    const { app, wires } = await open(t);
    await Led.open(app, 27).blink({ on: 20, count: 2 });
    assert.deepEqual(wires.changes(), ['27 1', '27 0', '27 1', '27 0']);
    await (await Led.openDimmable(app, 18)).fade(1, 200);
    const duties = trace()
      .flatMap((row) => /^pwm 0 period 1000000 duty (\d+) on/.exec(row)?.slice(1) ?? [])
      .map(Number);
    assert.ok(duties.length > 5);
    assert.deepEqual([duties, duties.at(-1)], [duties.toSorted((a, b) => a - b), 1_000_000]);
    (await Servo.open(app, 13)).moveTo(45);
    assert.equal(trace().at(-1), 'pwm 1 period 20000000 duty 1750000 on');
  });

  test("a BME280 is told to measure, and gives the data sheet's example", async (t) => {
    const { app } = await open(t);
    for (const [register, bytes] of Object.entries({ ...WORKED_EXAMPLE, 0xf3: Buffer.of(0) })) {
      board(`i2c 77 ${Number(register).toString(16)} ${bytes.toString('hex')}`);
    }
    t.after(() => board('unplug 77'));
    const { temperatureCelsius, pressurePascals } = await (await Bme280.open(app, { address: 0x77 })).read();
    assert.deepEqual([temperatureCelsius.toFixed(2), pressurePascals.toFixed(1)], ['25.08', '100653.3']);
    assert.ok(trace().includes('i2c 77 write 2 f425 stop'));
  });

  test("an MCP3008 is sent the data sheet's frame", async (t) => {
    const { app } = await open(t);
    await Mcp3008.open(app).read(5);
    assert.ok(trace().includes('spi 0 mode 0 hz 1000000 bits 8 len 3 01d000'));
  });
});
