// Writes a recording as a Value Change Dump (IEEE 1364). Every signal is one bit wide, since sigrok reads no others.
import { GopiError } from '../../../src/index.js';
import type { Entry } from '../format/entries.js';
import { readRecording, type Tape } from '../format/read.js';
import { i2cTrack, spiTrack } from './buses.js';
import { merge, microsOf, type Track, type Value } from './changes.js';
import { gpioTrack, infraredTrack, keyTrack, pwmTrack, type GpioEntry } from './pins.js';

const PIECE_LENGTH = 65536;

/** Keeps outside text from ending a section or a name. */
const word = (text: string): string => text.replace(/[^\w.:+-]/g, '_').slice(0, 100) || '_';

function tracksOf({ entries, info }: Tape): Track[] {
  const tracks: Track[] = [];
  function draw<T extends Entry>(
    picks: (entry: Entry) => entry is T,
    nameOf: (entry: T) => string,
    track: (name: string, own: T[]) => Track,
  ): void {
    const groups = new Map<string, T[]>();
    for (const entry of entries) {
      if (!picks(entry)) continue;
      const name = nameOf(entry);
      if (!groups.get(name)?.push(entry)) groups.set(name, [entry]);
    }
    const sorted = [...groups].sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }));
    tracks.push(...sorted.map(([name, own]) => track(name, own)));
  }
  draw(
    (entry): entry is GpioEntry => entry.type.startsWith('gpio.'),
    ({ pin }) => `GPIO${pin}`,
    gpioTrack,
  );
  draw(
    (entry) => entry.type === 'pwm.set' || entry.type === 'pwm.release',
    ({ pin }) => `PWM_GPIO${pin}`,
    (name, own) => pwmTrack(name, own, info.duration),
  );
  draw(
    (entry) => entry.type === 'i2c',
    ({ bus }) => `I2C${bus}`,
    i2cTrack,
  );
  draw(
    (entry) => entry.type === 'spi',
    ({ bus }) => `SPI${bus}`,
    spiTrack,
  );
  draw(
    (entry) => entry.type === 'ir.receive' || entry.type === 'ir.send',
    ({ type }) => (type === 'ir.send' ? 'IR_TX' : 'IR_RX'),
    infraredTrack,
  );
  draw(
    (entry) => entry.type === 'input.key',
    ({ key }) => word(key),
    keyTrack,
  );
  return tracks;
}

// Letters only, since some readers take a # or a $ in a code for the start of something else.
function codeOf(index: number): string {
  return (index >= 26 ? codeOf(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
}

function* piecesOf({ info }: Tape, tracks: readonly Track[]): Generator<string> {
  const starts = tracks.flatMap(({ wires }) => Object.entries(wires));
  const wires = new Map<string, { code: string; value: Value }>(
    starts.map(([name, value], index) => [name, { code: codeOf(index), value }]),
  );
  let text = [
    `$date ${new Date(info.date).toISOString()} $end`,
    '$version gopi $end',
    '$timescale 1 us $end',
    `$scope module ${word(info.program)} $end`,
    ...Array.from(wires, ([name, { code }]) => `$var wire 1 ${code} ${name} $end`),
    '$upscope $end',
    '$enddefinitions $end',
    '#0',
    ...Array.from(wires.values(), ({ code, value }) => `${value}${code}`),
    '',
  ].join('\n');
  let now = 0;
  for (const [micros, name, value] of merge(tracks)) {
    const wire = wires.get(name);
    if (!wire || wire.value === value) continue;
    wire.value = value;
    if (micros > now) text += `#${(now = micros)}\n`;
    text += `${value}${wire.code}\n`;
    if (text.length < PIECE_LENGTH) continue;
    yield text;
    text = '';
  }
  // A reader shows a value only until the next time.
  yield `${text}#${Math.max(now + 1, microsOf(info.duration))}\n`;
}

/** Reads a recording at once, and makes the pieces of its dump as they are asked for. */
export function vcdOf(path: string): Iterable<string> {
  const tape = readRecording(path);
  const tracks = tracksOf(tape);
  if (tracks.length === 0) {
    throw new GopiError(
      'NotFound',
      `${path}: no pin, bus, key or infrared was used in it, so there is nothing to draw.`,
    );
  }
  return { [Symbol.iterator]: () => piecesOf(tape, tracks) };
}
