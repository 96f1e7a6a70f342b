import { flag, GopiError, type Subscription } from 'gopi';
import { hardware } from 'gopi/hardware';
import { keymap, readRemotes, type RemoteButtonEvent } from 'gopi/keymap';
import { lirc, parseCode, type Code, type FrameEvent, type LircEvent, type Signal } from 'gopi/lirc';
import { defineCommand, streamFlags } from '../command.js';
import { printStream } from '../output.js';
import { codeFields, formatCode, type CodeFields } from './ir-text.js';

export { learn } from './ir-learn.js';

// Remotes need no other input device, and a user may have no right to open one.
const NO_INPUT_DEVICES = ['-input.open=false'];

type FrameRow = CodeFields & Omit<FrameEvent, 'code'> & { readonly toggle: boolean | null };

const seconds = ({ timestamp }: { timestamp: number }): string => (timestamp / 1000).toFixed(6);

async function* frameRows(frames: Subscription<FrameEvent>): AsyncGenerator<FrameRow> {
  for await (const { code, ...frame } of frames) {
    // Lamps cause lone flashes.
    if (frame.pulsesMicros.length > 1) yield { ...codeFields(code), toggle: code?.toggle ?? null, ...frame };
  }
}

function describeFrame(row: FrameRow): string {
  const what = row.protocol === null ? row.pulsesMicros.join(',') : formatCode(row);
  return `${seconds(row)} ${what}${row.toggle ? ' toggle' : ''}${row.repeat ? ' repeat' : ''}`;
}

/** `gopi ir receive` */
export const receive = defineCommand({
  modules: [lirc, keymap],
  flags: {
    ...streamFlags,
    raw: flag.bool(false, 'Print each pulse and space, and not frames'),
    timeout: flag.duration(0, "Silence after which the receiver reports a timeout; 0 keeps the device's"),
  },
  presets: NO_INPUT_DEVICES,
  details: 'With -keymap.path, it prints the presses, repeats and releases of buttons.',
  main({ lirc, keymap, flags }, { signal }) {
    if (flags.timeout !== 0) lirc.setRcvTimeout(flags.timeout);
    if (flags.raw) {
      const describe = (event: LircEvent): string => `${event.type} ${event.value}`;
      return printStream(lirc.subscribe({ signal }), flags, describe, signal);
    }
    const frames = lirc.frames.subscribe({ signal });
    if (keymap.remotes.length === 0) return printStream(frameRows(frames), flags, describeFrame, signal);
    // That subscription has shown that there is a receiver, which a keymap can do without.
    frames.close();
    const describe = (event: RemoteButtonEvent): string =>
      [seconds(event), JSON.stringify(event.remote), event.type, JSON.stringify(event.button), event.key].join(' ');
    return printStream(keymap.subscribe({ signal }), flags, describe, signal);
  },
});

function parseWord(word: string): Code | Signal {
  if (word.includes(':')) return parseCode(word);
  if (/^\+?\d+([ ,]+[+-]?\d+)+$/.test(word)) {
    const pulsesMicros = word.split(/[ ,]+/).map((length) => Math.abs(Number(length)));
    if (pulsesMicros.length % 2 === 1 && !pulsesMicros.includes(0)) return { pulsesMicros };
    throw new GopiError(
      'BadParameter',
      `${JSON.stringify(word)} cannot be sent. Give an odd number of lengths above 0.`,
    );
  }
  const fix = "Write one like nec:0x408, or give a button's file with -keymap.path.";
  throw new GopiError('BadParameter', `${JSON.stringify(word)} is not a code. ${fix}`);
}

/** `gopi ir send` */
export const send = defineCommand({
  modules: [lirc, keymap],
  flags: {
    from: flag.string('', 'The remote that has the buttons, if several are loaded'),
    repeats: flag.uint(0, 'Hold each button for this many more frames', { max: 1000 }),
    carrier: flag.uint(0, 'Carrier in hertz of raw lengths; 0 is 38000'),
    duty: flag.uint(0, 'Duty cycle in percent, where a button has none; 0 is 50', { max: 99 }),
  },
  args: { min: 1 },
  presets: NO_INPUT_DEVICES,
  details: 'A CODE is like nec:0x408, microseconds like 900,450,900, or a button of the files in -keymap.path.',
  async main({ lirc, keymap, flags, args, logger }, { signal }) {
    const [options, remote] = [{ repeats: flags.repeats, signal }, flags.from || undefined];
    const names = keymap.remotes.flatMap(({ buttons }) => buttons.map(({ name }) => name.toLowerCase()));
    // Every word is understood before the first is sent, so that a slip does not leave half a sequence done.
    const sends = args.map((word) => {
      if (keymap.remotes.length > 0 && (!/[:,]/.test(word) || names.includes(word.toLowerCase()))) {
        keymap.button(word, { remote });
        return () => keymap.send(word, { ...options, remote });
      }
      const what = parseWord(word);
      return () => lirc.send(what, options);
    });
    if (flags.carrier !== 0) lirc.setSendCarrierHz(flags.carrier);
    if (flags.duty !== 0) lirc.setSendDutyCycle(flags.duty);
    lirc.sent.listen(({ pulsesMicros, carrierHz }) => logger.info('Sent %s at %s Hz', pulsesMicros.join(), carrierHz));
    for (const sendOne of sends) await sendOne();
  },
});

/** `gopi ir decode`. It opens no module, so it runs without hardware, the addon or Linux. */
export const decode = defineCommand({
  modules: [],
  flags: { ...streamFlags, sim: hardware.flags.sim, 'sim.revision': hardware.flags['sim.revision'] },
  args: { min: 1, max: 1 },
  details: "FILE is Flipper's .ir, a lircd.conf or ir-keytable's TOML.",
  main({ args: [file = ''], flags, logger }, { signal }) {
    const rows = readRemotes(file).flatMap(({ name: remote, path, buttons, skipped }) => {
      for (const { name, line, reason } of skipped)
        logger.warn('%s: line %d: skipped %j: %s.', path, line, name, reason);
      const entries = [
        ...buttons.map((button) => ({ ...button, reason: null })),
        ...skipped.map((entry) => ({ ...entry, code: null, key: null })),
      ];
      return entries
        .sort((a, b) => a.line - b.line)
        .map(({ name, code, key, reason }) => ({ name, ...codeFields(code), key, remote, skipped: reason }));
    });
    const width = rows.reduce((widest, { name }) => Math.max(widest, name.length), 0);
    const describe = (row: (typeof rows)[number]): string =>
      `${row.name.padEnd(width)}  ${row.key === null ? 'skipped' : `${formatCode(row).padEnd(20)}  ${row.key}`}`;
    return printStream(rows, flags, describe, signal);
  },
});
