import { gpio } from 'gopi/gpio';
import { i2c } from 'gopi/i2c';
import { input } from 'gopi/input';
import { lirc } from 'gopi/lirc';
import { pwm } from 'gopi/pwm';
import { spi } from 'gopi/spi';
import { brief } from './input.js';

/**
 * An app that uses every kind of hardware, and adds what it learns to `seen`. It ends when a touchscreen is unplugged.
 * test/fixtures/recordings has a run of it on the rig, so what it does must not change.
 */
export function everything(seen) {
  return {
    modules: [gpio, i2c, spi, pwm, input, lirc],
    args: ['-replay.tolerance=10s'],
    async main(app, { signal }) {
      const [lamp, polled] = [app.gpio.output(27, { activeLow: true }), app.gpio.input(4)];
      const edges = app.gpio.input(17, { edge: 'rising' }).subscribe({ signal });
      const [frames, changes] = [app.lirc.frames.subscribe({ signal }), app.input.changes.subscribe({ signal })];
      app.input.listen((event) => seen.push(`${event.device.name}: ${brief(event)}`), { signal });
      const fan = await app.pwm.open(18, { frequencyHz: 100 });
      const chip = app.i2c.device(0x76, { retries: 1 });
      seen.push(`chip ${await chip.readUint16BE(0xd0)}`);
      seen.push(
        await app.i2c
          .device(0x20)
          .write([1, 2])
          .catch(({ code }) => code),
      );
      seen.push(`spi ${(await app.spi.device({ mode: 3 }).transaction([{ write: [9] }, { transfer: [5, 6] }]))[1]}`);

      await edges.next();
      lamp.write(1);
      while (!polled.read()) await app.clock.sleep(20, { signal });
      fan.set({ dutyCycle: (await chip.readUint8(0xd1)) / 60 });
      seen.push(`duty ${fan.dutyCycle}`);
      const { code } = (await frames.next()).value;
      seen.push(`${code.protocol} ${code.scancode}`);
      await app.lirc.send({ protocol: 'rc5', scancode: 0x100c });
      seen.push('sent');
      for await (const { type, device } of changes) if (type === 'removed' && device.type === 'touchscreen') return;
    },
  };
}

/** What it sees when test/kernel/recorder.test.ts plays the world. */
everything.SEEN = [
  'chip 24591',
  'NoAcknowledge',
  'spi 5,6',
  'duty 0.25',
  'nec 1032',
  'sent',
  'Keypad: keypress KEY_A',
  'Keypad: keyrelease KEY_A',
  'Mouse: relposition REL_X=3',
  'Glass: touchpress 0 10,20',
  'Glass: touchrelease 0 10,20',
];
