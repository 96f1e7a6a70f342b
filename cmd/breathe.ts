#!/usr/bin/env node
// An LED between GPIO18 and ground, with a resistor, fades up and down. It needs dtoverlay=pwm in config.txt.
import { commandLineTool, flag } from 'gopi';
import { inspector } from 'gopi/inspector';
import { pwm } from 'gopi/pwm';
import { recorder } from 'gopi/recorder';

const STEPS = 100;

await commandLineTool({
  name: 'breathe',
  modules: [pwm, inspector, recorder],
  flags: {
    pin: flag.string('GPIO18', 'Pin of the LED'),
    breath: flag.duration('3s', 'How long one breath takes'),
  },
  async main(app, { signal }) {
    const led = await app.pwm.open(app.flags.pin, { signal });
    for (let step = 0; !signal.aborted; step++) {
      const brightness = Math.sin((Math.PI * step) / STEPS) ** 2;
      // The eye sees the square root of the light, roughly.
      led.set({ dutyCycle: brightness ** 2 });
      await app.clock.sleep(app.flags.breath / STEPS, { signal });
    }
  },
});
