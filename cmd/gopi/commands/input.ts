import { setImmediate } from 'node:timers/promises';
import { flag, GopiError, type App, type FlagValues, type TaskContext } from 'gopi';
import { hardware } from 'gopi/hardware';
import { input, readRecording, type InputDevice, type InputEvent } from 'gopi/input';
import { defineCommand, listingFlags, streamFlags, type Command } from '../command.js';
import { formatTable, printJson, printStream } from '../output.js';

const NO_DEVICE = 'No input device is plugged in. To run without hardware, use -sim.';
/** Signals are handled only between turns of the event loop, and writing to a file or a terminal takes none. */
const EVENTS_PER_TURN = 1000;

const watchFlags = {
  ...streamFlags,
  replay: flag.string('', 'Print the events of this evemu file, as fast as they are read, and exit'),
  realtime: flag.bool(false, 'With -replay, keep to the recorded pace'),
};

/** An event as the tool prints it. */
type Row = Omit<InputEvent, 'device' | 'keyState'> & {
  readonly keyState: string[];
  readonly device: string;
  readonly deviceId: number;
  readonly deviceType: string;
};

function toRow({ device, keyState, ...fields }: InputEvent): Row {
  const active = Object.entries(keyState).flatMap(([name, on]) => (on ? name : []));
  return { ...fields, keyState: active, device: device.name, deviceId: device.id, deviceType: device.type };
}

function describeRow({ timestamp, device, type, key, slot, position, axes = {}, keyState }: Row): string {
  const where = `at ${position.x},${position.y}`;
  const moved = Object.entries(axes).map(([axis, value]) => `${axis}=${String(value)}`);
  const modifiers = keyState.filter((name) => !/^(left|right)/.test(name));
  const details = key ? [key, ...modifiers] : slot === undefined ? [...moved, where] : [`slot ${slot}`, where];
  return [(timestamp / 1000).toFixed(6), JSON.stringify(device), type, ...details].join(' ');
}

function deviceFields(device: InputDevice): object {
  const { id, path, name, type, types, bus, vendor, product, phys, uniq, ranges } = device;
  return { id, path, name, type, types, bus, vendor, product, phys, uniq, ranges };
}

async function printRecording(app: App<[], typeof watchFlags>, { signal }: TaskContext): Promise<void> {
  const { clock, flags } = app;
  async function* rows(): AsyncGenerator<Row> {
    let offset: number | undefined;
    let count = 0;
    for (const event of readRecording(flags.replay)) {
      offset ??= clock.now() - event.timestamp;
      const wait = flags.realtime ? event.timestamp + offset - clock.now() : 0;
      if (wait > 0) await clock.sleep(wait, { signal });
      else if (++count % EVENTS_PER_TURN === 0) await setImmediate(undefined, { signal });
      yield toRow(event);
    }
  }
  await printStream(rows(), flags, describeRow, signal);
}

/** `gopi input list` */
export const list = defineCommand({
  modules: [input],
  flags: listingFlags,
  presets: ['-input.open', '-input.exclusive=false'],
  main({ input: { devices }, flags, logger }) {
    const hex = (number: number): string => number.toString(16).padStart(4, '0');
    const rows = devices.map(({ path, types, bus, vendor, product, name }) => {
      return [path ?? '', types.join(','), bus, `${hex(vendor)}:${hex(product)}`, name];
    });
    if (flags.json) printJson(devices.map(deviceFields));
    else if (rows.length > 0) console.log('%s', formatTable([['PATH', 'TYPE', 'BUS', 'ID', 'NAME'], ...rows]));
    if (rows.length === 0 && !isFiltered(flags)) logger.warn(NO_DEVICE);
  },
});

// The module itself warns of a filter that finds nothing.
function isFiltered(flags: FlagValues<typeof input.flags>): boolean {
  return flags['input.name'] + flags['input.type'] + flags['input.bus'] !== '';
}

const watchDevices = defineCommand({
  modules: [input],
  flags: watchFlags,
  presets: ['-input.open'],
  async main(app, context) {
    const { flags, logger } = app;
    if (flags.replay) return printRecording(app, context);
    if (flags.realtime)
      throw new GopiError('BadParameter', '-realtime sets the pace of a recording. Add -replay FILE.');
    const events = app.input.subscribe(context);
    app.input.changes.listen(({ type, device }) => logger.info('%j was %s', device.name, type));
    if (app.input.devices.length === 0 && !isFiltered(flags)) logger.warn('%s Waiting for one.', NO_DEVICE);
    logger.info('Watching %d devices', app.input.devices.length);
    async function* rows(): AsyncGenerator<Row> {
      for await (const event of events) yield toRow(event);
    }
    return printStream(rows(), flags, describeRow, context.signal);
  },
});

// Opens no module, so that it runs where there is no input subsystem, no addon, or no Linux.
const watchRecording = defineCommand({
  modules: [],
  flags: { ...watchFlags, ...hardware.flags, ...input.flags },
  main(app, context) {
    if (!isFiltered(app.flags)) return printRecording(app, context);
    throw new GopiError(
      'BadParameter',
      'A recording has one device. Leave out -input.name, -input.type and -input.bus.',
    );
  },
});

/** `gopi input watch` */
export const watch: Command = {
  ...watchDevices,
  run(invocation) {
    // The module's own flag would play the file, and then wait for ever.
    const args = invocation.args.flatMap((arg) =>
      /^--?input\.replay(=|$)/.test(arg) ? ['-realtime', arg.replace('input.', '')] : arg,
    );
    const replays = args.some((arg) => /^--?replay(=|$)/.test(arg));
    return (replays ? watchRecording : watchDevices).run({ ...invocation, args });
  },
};
