// Compiled against the built package and never run. A wrong inference, or a missing error, fails the compile.
import { AppInstance, commandLineTool, defineModule, flag, Merger, optional, type App, type Logger } from 'gopi';
import { gpio, type EdgeEvent, type Gpio, type GpioSimulator, type Level } from 'gopi/gpio';
import { input } from 'gopi/input';
import { simulated } from 'gopi/testing';
import { timer, type TimerEvent } from 'gopi/timer';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Actual>(value: Actual): {
  is: <Expected>(...proof: Same<Actual, Expected> extends true ? [] : [never]) => void;
};

await commandLineTool({
  modules: [gpio, input],
  flags: {
    button: flag.uint(17, ''),
    every: flag.duration('1s', ''),
    mode: flag.choice('slow', '', ['slow', 'fast']),
  },
  background: {
    keys(app, { started, signal }) {
      typeOf(app.flags.button).is<number>();
      typeOf(signal).is<AbortSignal>();
      app.input.listen((event) => event.key === 'KEY_ENTER', { signal });
      // @ts-expect-error There is no such key.
      app.input.listen((event) => event.key === 'KEY_ENTRE');
      started();
    },
  },
  async main(app, context) {
    typeOf(app.gpio).is<Gpio>();
    typeOf(app.flags.every).is<number>();
    typeOf(app.flags.mode).is<'slow' | 'fast'>();
    typeOf(app.flags['gpio.chip']).is<string>();
    typeOf(app.flags.verbose).is<boolean>();
    for await (const edge of app.gpio.input(17).subscribe()) typeOf(edge.level).is<Level>();
    // @ts-expect-error The check itself can fail.
    typeOf(app.flags.button).is<string>();
    // @ts-expect-error The timer is not listed.
    typeOf(app.timer);
    // @ts-expect-error There is no such flag.
    app.flagSet.has('buton');
    // @ts-expect-error Flags are read-only.
    app.flags.button = 4;
    // @ts-expect-error Only background tasks have it.
    typeOf(context.started);
    // @ts-expect-error An output has no edges.
    app.gpio.output(27, { edge: 'both' });
  },
});

// @ts-expect-error The default must be one of the choices.
flag.choice('medium', '', ['slow', 'fast']);

// @ts-expect-error Only `flag` makes flags.
await AppInstance.open({ flags: { list: { type: 'list', default: [], description: '' } } });

const counter = defineModule({ name: 'acme/counter', open: () => ({ count: 0 }) });
const lamp = defineModule({
  name: 'acme/lamp',
  type: 'lamp',
  requires: [gpio, counter, 'timer'],
  flags: { 'lamp.pin': flag.uint(27, '') },
  async open(context) {
    typeOf(context.gpio).is<Gpio>();
    typeOf(context.timer).is<unknown>();
    typeOf(context.logger).is<Logger>();
    typeOf(context.module(counter).count).is<number>();
    // @ts-expect-error It does not require input.
    typeOf(context.input);
    const pin = context.gpio.output(context.flags['lamp.pin']);
    return { on: () => pin.write(1), close: () => pin.close() };
  },
  run: (driver, app) => [driver.on(), typeOf(app.flags['lamp.pin']).is<number>()],
  halt: (driver) => driver.close(),
});

{
  await using app = await AppInstance.open({ modules: [lamp, timer, gpio, counter], args: ['-sim'] });
  typeOf(app.lamp.on).is<() => void>();
  typeOf(app.flags['lamp.pin']).is<number>();
  typeOf(app.module(counter)).is<{ count: number } | undefined>();
  typeOf(app.module('lamp')).is<unknown>();
  typeOf(simulated(app.gpio)).is<GpioSimulator>();
  // @ts-expect-error A timer has no hardware to simulate.
  simulated(app.timer);
  await app.run({ main: (running) => typeOf(running.gpio).is<Gpio>() });

  using once = app.timer.timeout('1s', { userInfo: 7 });
  once.listen((event) => typeOf(event.userInfo).is<number>());
  new Merger<EdgeEvent | TimerEvent>().merge(app.gpio, app.timer).listen((event) => event.type === 'edge' && event.pin);

  // A helper can ask for just the modules that it uses.
  const blink = (needs: App<[typeof gpio]>) => needs.gpio.writePin(27, 1);
  blink(app);
}

{
  await using app = await AppInstance.open({ modules: [gpio, optional(lamp)] });
  typeOf(app.lamp?.on).is<(() => void) | undefined>();
  typeOf(app.flags['lamp.pin']).is<number>();
  app.health.listen((event) => (event.type === 'state' ? event.state : event.problem.severity));
}

const bare = await AppInstance.open();
// @ts-expect-error No module is listed.
typeOf(bare.gpio);

const expander = defineModule({ name: 'acme/expander', type: 'gpio', open: () => ({ lines: 16 }) });
typeOf((await AppInstance.open({ modules: [expander] })).gpio).is<{ lines: number }>();
