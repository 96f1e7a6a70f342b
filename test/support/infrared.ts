import { VirtualClock } from 'gopi/testing';

/** One code in each protocol, with every field in use. */
export const CODES = Object.entries({
  nec: 0x0408,
  necx: 0x866b05,
  nec32: 0x87ee5d0b,
  rc5: 0x1055,
  rc5x_20: 0x1b6014,
  rc6_0: 0x158a,
  rc6_6a_20: 0xc5a31,
  rc6_6a_24: 0x35a5c3,
  rc6_6a_32: 0x8123a5c3,
  rc6_mce: 0x800f040c,
  sony12: 0x110015,
  sony15: 0x97002a,
  sony20: 0x1ae216,
}).map(([protocol, scancode]) => ({ protocol, scancode }));

/** Spells a code without its toggle. */
export const spell = (code) => code && `${code.protocol}:0x${code.scancode.toString(16)}`;

/** A frame in no known protocol, built as an air conditioner's is. */
export const oddFrame = (...bytes) => [
  3400,
  1700,
  ...bytes.flatMap((byte) => [0, 1, 2, 3, 4, 5, 6, 7].flatMap((bit) => [430, (byte >> bit) & 1 ? 1290 : 430])),
  430,
];

/** Joins frames with a gap between. */
export const withGaps = (gap, ...frames) => frames.flatMap((frame) => [gap, ...frame]).slice(1);

/** Lengthens pulses and shortens spaces, as a receiver does. */
export const distort = (pulses, micros) => pulses.map((length, index) => length + (index % 2 ? -micros : micros));

/** A virtual clock that runs by itself, as fast as it can, until the test ends. */
export function racingClock(t) {
  const clock = new VirtualClock();
  let running = true;
  const done = (async () => {
    while (running) await clock.advance(5);
  })();
  t.after(() => ((running = false), done));
  return clock;
}

/** Writes a Flipper file. A button is `[name, pulses]`, or `[name, protocol, address, command]`. */
export function flipperFile(...buttons) {
  const bytes = (value) => Buffer.from(Uint32Array.of(value).buffer).toString('hex').match(/../g).join(' ');
  const entries = buttons.map(([name, what, address, command]) =>
    Array.isArray(what)
      ? `name: ${name}\ntype: raw\nfrequency: 38000\nduty_cycle: 0.330000\ndata: ${what.join(' ')}\n`
      : `name: ${name}\ntype: parsed\nprotocol: ${what}\naddress: ${bytes(address)}\ncommand: ${bytes(command)}\n`,
  );
  return ['Filetype: IR signals file\nVersion: 1\n', ...entries].join('#\n');
}
