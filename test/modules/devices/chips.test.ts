import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { Bme280, Mcp3008, SimulatedBme280, SimulatedMcp3008 } from 'gopi/devices';
import { i2c, RegisterChip } from 'gopi/i2c';
import { spi } from 'gopi/spi';
import { simulated, VirtualClock } from 'gopi/testing';
import { openApp } from '../../support/apps.js';
import { WORKED_EXAMPLE } from '../../support/bme280.js';
import { fc } from '../../support/property.js';

const open = (t, options) => openApp(t, { modules: [i2c, spi], args: ['-sim'], ...options });

describe('a BME280', () => {
  async function sensorOn(t, chip, options) {
    const app = await open(t, options);
    simulated(app.i2c).attach(0x76, chip);
    return Bme280.open(app);
  }

  test("gives the data sheet's worked example", async (t) => {
    const { temperatureCelsius, pressurePascals } = await (await sensorOn(t, new RegisterChip(WORKED_EXAMPLE))).read();
    assert.deepEqual([temperatureCelsius.toFixed(2), pressurePascals.toFixed(1)], ['25.08', '100653.3']);
  });

  test('reads back any weather that its simulated counterpart is given, with no need to move a virtual clock', async (t) => {
    const chip = new SimulatedBme280();
    const sensor = await sensorOn(t, chip, { clock: new VirtualClock() });
    const between = (min, max) => fc.double({ min, max, noNaN: true });
    const weathers = fc.record({
      temperatureCelsius: between(-40, 85),
      pressurePascals: between(30_000, 110_000),
      humidityPercent: between(0, 100),
    });
    await fc.assert(
      fc.asyncProperty(weathers, async (weather) => {
        Object.assign(chip, weather);
        const [reading] = await Promise.all([sensor.read(), sensor.read()]);
        const error = (key) => Math.abs(reading[key] - weather[key]);
        return error('temperatureCelsius') < 0.01 && error('pressurePascals') < 0.3 && error('humidityPercent') < 0.01;
      }),
    );
  });

  test('that is really a BMP280 has no humidity', async (t) => {
    const sensor = await sensorOn(t, new RegisterChip({ ...WORKED_EXAMPLE, 0xd0: [0x58] }));
    assert.equal((await sensor.read()).humidityPercent, null);
  });

  test('that is another chip, was reset or is stuck, says so', async (t) => {
    const withRegisters = (changes) => sensorOn(t, new RegisterChip({ ...WORKED_EXAMPLE, ...changes }));
    await assert.rejects(withRegisters({ 0xd0: [0x61] }), { code: 'UnexpectedResponse', message: /id 0x61/ });
    await assert.rejects((await withRegisters({ 0xf7: [0x80, 0, 0, 0x80, 0, 0] })).read(), /as after a reset/);
    await assert.rejects((await withRegisters({ 0xf3: [8] })).read(), { code: 'DeadlineExceeded' });
  });

  test('works again after it was unplugged for a while', async (t) => {
    const app = await open(t);
    const chip = simulated(app.i2c).attach(0x77, new SimulatedBme280());
    const sensor = await Bme280.open(app, { address: 0x77, oversampling: 16 });
    simulated(app.i2c).unplug(0x77);
    await assert.rejects(sensor.read(), { address: 0x77 });
    simulated(app.i2c).attach(0x77, chip);
    assert.equal(Math.round((await sensor.read()).temperatureCelsius), 21);
    assert.deepEqual([chip.registers[0xf2], chip.registers[0xf4]], [0b101, 0b101_101_00]);
  });
});

describe('an MCP3008', () => {
  test('converts each channel, against ground or its pair', async (t) => {
    const app = await open(t);
    const chip = simulated(app.spi).attach(new SimulatedMcp3008(), { chipSelect: 1 });
    const adc = Mcp3008.open(app, { chipSelect: 1 });
    chip.volts.splice(0, 8, 0, 1.65, 3.3, 9, -1, 0.825, 2.475, 0.825);
    assert.deepEqual(
      await Promise.all(chip.volts.map((_, channel) => adc.read(channel))),
      [0, 512, 1023, 1023, 0, 256, 768, 256],
    );
    assert.deepEqual(
      [6, 7].map((channel) => adc.readSync(channel, { differential: true })),
      [512, 0],
    );
    assert.equal(await adc.readVolts(1), 1.65);
    await assert.rejects(adc.read(8), { code: 'BadParameter' });
  });

  test("is simulated bit by bit, so another driver's framing works", () => {
    const chip = new SimulatedMcp3008();
    chip.volts[2] = 3.3;
    assert.deepEqual([...chip.transfer(Uint8Array.of(0b11010000, 0, 0))], [0b1, 0xff, 0x80]);
  });

  test('that leaves MISO high is reported, not read as full scale', async (t) => {
    const app = await open(t);
    simulated(app.spi).attach({ transfer: () => [0xff, 0xff, 0xff] });
    await assert.rejects(Mcp3008.open(app).read(0), { code: 'UnexpectedResponse' });
  });
});
