import { flag, GopiError } from 'gopi';
import { gpio, type Level, type Pull } from 'gopi/gpio';
import { hardware } from 'gopi/hardware';
import { defineCommand, listingFlags, streamFlags } from '../command.js';
import { printJson, printStream } from '../output.js';

const PIN_NAMES = 'A PIN is a BCM number, or a name such as GPIO17 or PIN11.';
const LEVEL_WORDS = new Map<string, Level>(Object.entries({ 0: 0, low: 0, off: 0, 1: 1, high: 1, on: 1 } as const));

const pinFlags = {
  pull: flag.choice('as-is', 'Internal resistor', ['as-is', 'up', 'down', 'off']),
  'active-low': flag.bool(false, 'Let 1 stand for a low wire'),
};

function pinOptions(flags: { pull: Pull | 'as-is'; 'active-low': boolean }): { pull?: Pull; activeLow: boolean } {
  return { pull: flags.pull === 'as-is' ? undefined : flags.pull, activeLow: flags['active-low'] };
}

const splitLists = (args: readonly string[]): string[] => args.flatMap((arg) => arg.split(','));

/** Takes `17=1 27=0`, or `17 1` for one pin. */
function parseAssignments(args: readonly string[]): { pin: string; level: Level }[] {
  const isPair = args.length === 2 && !args.join('').includes('=');
  return (isPair ? [args.join('=')] : splitLists(args)).map((assignment) => {
    const [, pin, word = ''] = /^(.*)=(.*)$/.exec(assignment) ?? [];
    const level = LEVEL_WORDS.get(word.toLowerCase());
    if (pin !== undefined && level !== undefined) return { pin, level };
    const advice = 'Write PIN=LEVEL with a level of 0, 1, low or high, such as 17=1.';
    throw new GopiError('BadParameter', `"${assignment}" does not give a pin a level. ${advice}`);
  });
}

/** `gopi gpio get` */
export const get = defineCommand({
  modules: [hardware, gpio],
  flags: { ...listingFlags, ...pinFlags, input: flag.bool(false, 'Make the pins inputs first, as -pull also does') },
  args: { min: 1 },
  details: `An output stays an output. ${PIN_NAMES}`,
  main(app) {
    const pins = splitLists(app.args).map((pin) => app.hardware.pinNumber(pin));
    const options = pinOptions(app.flags);
    const levels =
      app.flags.input || options.pull
        ? app.gpio.inputs(pins, options).read()
        : pins.map((pin) => app.gpio.readPin(pin) ^ Number(options.activeLow));
    const rows = pins.map((pin, index) => ({ pin, level: levels[index] }));
    if (app.flags.json) printJson(rows);
    else for (const { pin, level } of rows) console.log('GPIO%d %d', pin, level);
  },
});

/** `gopi gpio set` */
export const set = defineCommand({
  modules: [gpio],
  flags: {
    ...listingFlags,
    ...pinFlags,
    drive: flag.choice('push-pull', 'How to drive the wire', ['push-pull', 'open-drain', 'open-source']),
    hold: flag.duration(0, 'Keep the pins for this long, then release them'),
    wait: flag.bool(false, 'Keep the pins until CTRL+C, then release them'),
  },
  args: { min: 1 },
  details: `All the pins are set in one call, or none is. ${PIN_NAMES}`,
  async main(app) {
    const assignments = parseAssignments(app.args);
    const { drive, hold, wait, json } = app.flags;
    if (hold < 0) throw new GopiError('BadParameter', '-hold cannot be negative. Use a duration such as 500ms.');
    const holding = wait || hold > 0;
    const initial = assignments.map(({ level }) => level);
    const { pins } = app.gpio.outputs(
      assignments.map(({ pin }) => pin),
      { ...pinOptions(app.flags), drive, initial, onClose: holding ? 'release' : 'keep' },
    );
    if (json) printJson(pins.map((pin, index) => ({ pin, level: initial[index] })));
    if (holding) await app.waitForSignal(wait ? Infinity : hold);
  },
});

/** `gopi gpio watch` */
export const watch = defineCommand({
  modules: [gpio],
  flags: {
    ...streamFlags,
    ...pinFlags,
    edge: flag.choice('both', 'Which edges to print', ['rising', 'falling', 'both']),
    debounce: flag.duration(0, 'How long a wire must be still before a change counts'),
  },
  args: { min: 1 },
  details: PIN_NAMES,
  async main(app, { signal }) {
    const { edge, debounce } = app.flags;
    const group = app.gpio.inputs(splitLists(app.args), { ...pinOptions(app.flags), edge, debounce });
    const edges = group.subscribe({ signal });
    app.logger.info('Watching %s', group.pins.map((pin) => `GPIO${pin}`).join(', '));
    await printStream(
      edges,
      app.flags,
      (event) => `${(event.timestamp / 1000).toFixed(6)} GPIO${event.pin} ${event.edge} #${event.sequence}`,
      signal,
    );
  },
});
