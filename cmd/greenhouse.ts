#!/usr/bin/env node
// A greenhouse, with something on every bus: a BME280 sets the speed of a fan, a soil probe on an MCP3008 works a
// pump, and a button or a remote switches the lamp. GPIO18 needs dtoverlay=pwm in config.txt.
// Try: greenhouse -sim -verbose -inspect.port=8080
import { commandLineTool } from 'gopi';
import { Bme280, Mcp3008, SimulatedBme280, SimulatedMcp3008 } from 'gopi/devices';
import { gpio } from 'gopi/gpio';
import { hardware } from 'gopi/hardware';
import { i2c } from 'gopi/i2c';
import { inspector } from 'gopi/inspector';
import { lirc } from 'gopi/lirc';
import { metrics } from 'gopi/metrics';
import { pwm } from 'gopi/pwm';
import { recorder } from 'gopi/recorder';
import { spi } from 'gopi/spi';
import { simulated } from 'gopi/testing';

const FAN_CELSIUS = { from: 18, full: 34 };
const DRY_PERCENT = 30;

await commandLineTool({
  name: 'greenhouse',
  modules: [hardware, gpio, pwm, i2c, spi, lirc, metrics, inspector, recorder],
  async main(app, { signal }) {
    if (app.hardware.simulated) {
      simulated(app.i2c).attach(0x76, new SimulatedBme280());
      simulated(app.spi).attach(new SimulatedMcp3008()).volts[0] = 1.8;
    }
    const lamp = app.gpio.output(27, { owner: 'lamp', onClose: 'low' });
    const pump = app.gpio.output(22, { owner: 'pump', onClose: 'low' });
    const button = app.gpio.input(17, {
      owner: 'button',
      pull: 'up',
      activeLow: true,
      edge: 'rising',
      debounce: '10ms',
    });
    const fan = await app.pwm.open(18, { owner: 'fan', frequencyHz: 25_000, signal });
    const [air, soil] = [await Bme280.open(app), Mcp3008.open(app)];
    const temperature = app.metrics.float('air', { type: 'celsius', help: 'Temperature of the air' });
    const moisture = app.metrics.float('soil', { help: 'Moisture of the soil, in percent' });

    button.listen(() => lamp.toggle());
    if (app.lirc.receiver) app.lirc.frames.listen(({ code, repeat }) => code && !repeat && lamp.toggle());

    const regulate = async () => {
      const { temperatureCelsius } = await air.read();
      const share = (temperatureCelsius - FAN_CELSIUS.from) / (FAN_CELSIUS.full - FAN_CELSIUS.from);
      fan.set({ dutyCycle: Math.min(Math.max(share, 0), 1) });
      temperature.record(temperatureCelsius);

      const percent = (await soil.read(0)) / 10.23;
      pump.write(percent < DRY_PERCENT);
      moisture.record(percent);
      if (percent < DRY_PERCENT) app.health.raise('soil', 'warning', 'The soil is dry, so the pump is on');
      else app.health.resolve('soil');
    };
    app.workers.job('climate', regulate, { delay: 0, every: '1s' });
    await app.waitForSignal();
  },
});
