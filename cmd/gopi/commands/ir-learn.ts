import { accessSync, constants, existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { createInterface } from 'node:readline';
import { flag, GopiError, isGopiError, printable, type App } from 'gopi';
import { RemoteFile } from 'gopi/keymap';
import { lirc, type FrameEvent } from 'gopi/lirc';
import { defineCommand, streamFlags } from '../command.js';
import { printStream } from '../output.js';
import { codeFields, formatCode, type CodeFields } from './ir-text.js';

/** The silence that ends a press. It outlasts a gap, the long frame of an air conditioner, and the timeout after it. */
const QUIET_MS = 600;
const POLL_MS = 50;
const MAX_FRAMES = 64;
/** Fewer lengths than this, in no known protocol, are noise or the repeats of an earlier press. */
const FEWEST_LENGTHS = 9;
/** Flipper's own limit. Only repeats are left out to keep to it. */
const ENOUGH_LENGTHS = 1023;

const flags = {
  ...streamFlags,
  timeout: flag.duration('30s', 'How long to wait for each button; 0 is for ever'),
  carrier: flag.uint(38_000, 'Carrier in hertz to save with raw buttons', { min: 1000, max: 1_000_000 }),
};
type Learner = App<[typeof lirc], typeof flags>;

function join(frames: readonly FrameEvent[]): number[] {
  return frames.flatMap(({ silenceMicros, pulsesMicros }) => [silenceMicros, ...pulsesMicros]).slice(1);
}

function isPress({ code, repeat, pulsesMicros }: FrameEvent): boolean {
  return code ? !repeat : pulsesMicros.length >= FEWEST_LENGTHS;
}

/** Resolves with one press, once its button is let go, or with nothing at the timeout. */
async function capture({ lirc, clock, flags }: Learner, signal: AbortSignal): Promise<number[]> {
  const frames: FrameEvent[] = [];
  const deadline = flags.timeout > 0 ? clock.now() + flags.timeout : Infinity;
  let lastFrameAt = 0;
  let hasRoom = true;
  const stop = lirc.frames.listen((frame) => {
    // The lone flashes that lamps cause are no part of a press, and must not keep it going.
    if (frames.length === 0 ? !isPress(frame) : frame.pulsesMicros.length === 1) return;
    lastFrameAt = frame.timestamp;
    const isAgain = frames.some(({ pulsesMicros }) => pulsesMicros.length === frame.pulsesMicros.length);
    hasRoom &&= !isAgain || join([...frames, frame]).length <= ENOUGH_LENGTHS;
    if (hasRoom && frames.length < MAX_FRAMES) frames.push(frame);
  });
  try {
    while (frames.length === 0 ? clock.now() < deadline : clock.now() < lastFrameAt + QUIET_MS) {
      await clock.sleep(POLL_MS, { signal });
    }
    return join(frames);
  } finally {
    stop();
  }
}

function isUsable(file: RemoteFile, name: string): boolean {
  try {
    file.checkName(name);
    return true;
  } catch (error) {
    if (!isGopiError(error, 'BadParameter')) throw error;
    console.error('%s', printable(error.message));
    return false;
  }
}

async function* askNames(file: RemoteFile, signal: AbortSignal): AsyncGenerator<string> {
  const ask = (): boolean => process.stderr.write('Name of the next button, or nothing to finish: ');
  const lines = createInterface({ input: process.stdin, signal });
  try {
    ask();
    for await (const line of lines) {
      if (line.trim() === '') return;
      if (isUsable(file, line.trim())) yield line.trim();
      ask();
    }
  } finally {
    lines.close();
  }
}

function checkWritable(path: string): void {
  try {
    accessSync(existsSync(path) ? path : dirname(path), constants.W_OK);
  } catch (cause) {
    const code = (cause as NodeJS.ErrnoException).code === 'ENOENT' ? 'NotFound' : 'PermissionDenied';
    throw new GopiError(code, `${path} cannot be written. Check that its folder exists, and its mode.`, { cause });
  }
}

/** `gopi ir learn` */
export const learn = defineCommand({
  modules: [lirc],
  flags,
  args: { min: 1 },
  details: "Buttons are added to FILE in Flipper's format, and what it has stays. With no BUTTON, names are asked for.",
  async main(app, { signal }) {
    const [path = '', ...names] = app.args;
    const file = new RemoteFile(path);
    checkWritable(path);
    for (const [index, name] of names.entries()) {
      file.checkName(name);
      if (names.findIndex((other) => other.toLowerCase() === name.toLowerCase()) === index) continue;
      throw new GopiError('BadParameter', `${JSON.stringify(name)} is named twice. Name each button once.`);
    }
    // With the kernel's decoders on, the timeout is shorter than the gaps within a press, and blurs them.
    if (app.lirc.receiver?.features.includes('rcvTimeout') !== false) setLongTimeout(app);

    async function* learnAll(): AsyncGenerator<CodeFields & { name: string }> {
      for await (const name of names.length > 0 ? names : askNames(file, signal)) {
        console.error('Press %s briefly', printable(name));
        const pulsesMicros = await capture(app, signal);
        if (pulsesMicros.length === 0) {
          const fix = 'Point the remote at the receiver, and try "gopi ir receive". Earlier buttons are saved.';
          throw new GopiError('DeadlineExceeded', `Nothing came for ${JSON.stringify(name)}. ${fix}`);
        }
        yield { name, ...codeFields(file.add(name, { pulsesMicros, carrierHz: app.flags.carrier }).code) };
      }
    }
    await printStream(learnAll(), app.flags, (row) => `Saved ${row.name} as ${formatCode(row)}`, signal);
  },
});

function setLongTimeout(app: Learner): void {
  try {
    app.lirc.setRcvTimeout('100ms');
  } catch (error) {
    // Learning works without it, if a receiver's range is shorter.
    if (!isGopiError(error, 'BadParameter')) throw error;
  }
}
