#!/usr/bin/env node
// A touch panel with a clock, a chart of the CPU's temperature, live pin states, and buttons that switch outputs.
// It needs the packages @napi-rs/canvas, fontkit and yoga-layout, and a font such as fonts-dejavu-core.
import { writeFile } from 'node:fs/promises';
import { setFlagsFromString } from 'node:v8';
import { commandLineTool, flag, simulation } from 'gopi';
import { fonts } from 'gopi/fonts';
import { gpio } from 'gopi/gpio';
import { graphics } from 'gopi/graphics';
import { hardware } from 'gopi/hardware';
import { input } from 'gopi/input';
import { inspector } from 'gopi/inspector';
import { layout } from 'gopi/layout';
import { recorder } from 'gopi/recorder';
import { vector } from 'gopi/vector';
import { arrange } from './dashboard/arrange.js';
import { Card, COLORS, openTheme } from './dashboard/card.js';
import { CHART_SAMPLES, drawChart } from './dashboard/chart.js';
import { drawButton, drawHeader, drawPins } from './dashboard/widgets.js';

// The text comes from gopi/fonts, so Skia need not spend memory on the system's fonts as well.
process.env.DISABLE_SYSTEM_FONTS_LOAD = '1';
// V8 would in time grow its space for new objects to 32 MB, though a frame's garbage is small and dies at once.
setFlagsFromString('--semi-space-growth-factor=1');
// And after a busy start it may let the rest of the heap grow fourfold before it collects again.
setFlagsFromString('--heap-growing-percent=50');

const listOf = (text: string) => text.split(',').filter(Boolean);
const wobble = (frame: number) => 6 * Math.sin(frame / 17) + 2.5 * Math.sin(frame / 5.3) + Math.sin(frame / 2.1) / 2;

await commandLineTool({
  name: 'dashboard',
  modules: [hardware, graphics, vector, fonts, layout, gpio, input, inspector, recorder],
  flags: {
    inputs: flag.string('5,6,16,26', 'Pins to watch, which are pulled down'),
    outputs: flag.string('22,23,24', 'Pins that the buttons switch'),
    font: flag.string('DejaVu Sans', 'Font family, which needs a regular and a bold face'),
    interval: flag.duration('1s', 'Time between frames'),
    frames: flag.uint(0, 'Stop after this many frames'),
    snapshot: flag.string('', 'Save the last frame in this PNG file'),
  },
  async main(app, { signal }) {
    const { graphics, hardware, flags } = app;
    const inputs = listOf(flags.inputs).map((pin) =>
      app.gpio.input(pin, { pull: 'down', edge: 'both', debounce: '10ms' }),
    );
    const outputs = listOf(flags.outputs).map((pin) => app.gpio.output(pin, { initial: 0, onClose: 'low' }));
    const theme = await openTheme(app, flags.font);
    const views = arrange(app.layout, graphics.display.size, theme.scale, outputs.length);
    const { header, chart, pins, buttons } = graphics.do(() => {
      graphics.createBackground(COLORS.page);
      const [header, chart, pins] = [
        new Card(theme, views.header),
        new Card(theme, views.chart),
        new Card(theme, views.pins),
      ];
      return { header, chart, pins, buttons: views.buttons.map((view) => new Card(theme, view)) };
    });

    const showPins = () =>
      graphics.do(() => {
        drawPins(pins, inputs);
        outputs.forEach((output, index) => drawButton(buttons[index] as Card, output));
      });
    showPins();
    for (const pin of inputs) pin.listen(showPins, { signal });
    app.input.listen(
      (event) => {
        if (event.type !== 'touchpress') return;
        const touched = views.root.hitTest(graphics.display.toScreen(event));
        outputs[views.buttons.findIndex((view) => view === touched)]?.toggle();
        showPins();
      },
      { signal },
    );

    const plot = graphics.createBitmap(chart.bitmap.size);
    const temperatures: number[] = [];
    const simulator = hardware[simulation];
    if (simulator) simulator.temperatureCelsius = 51;
    for (let frame = 1; ; frame++) {
      // A simulated board stays at one temperature, which would make a dull chart.
      if (simulator) simulator.temperatureCelsius += wobble(frame) - wobble(frame - 1);
      const celsius = hardware.temperatureCelsius();
      if (celsius !== null && temperatures.push(celsius) > CHART_SAMPLES) temperatures.shift();
      graphics.do(() => {
        drawHeader(header, app.clock.date(), hardware);
        drawChart(chart, plot, temperatures);
      });
      if (frame === flags.frames) break;
      // Waking on a multiple of the interval keeps the seconds in step with the clock.
      if (await app.waitForSignal(flags.interval - (app.clock.date().getTime() % flags.interval || 0))) break;
    }
    if (flags.snapshot) await writeFile(flags.snapshot, await graphics.createSnapshot().toPng());
  },
});
