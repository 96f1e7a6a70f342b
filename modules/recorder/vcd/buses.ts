// The wires of I2C and SPI, drawn from the recorded bytes so that a protocol decoder can read them. A transaction ends
// when the app learned of it, or as soon after the one before as it can. The clocks are nominal.
import { bytesOf, type Entry } from '../format/entries.js';
import { microsOf, type Change, type Track, type Value } from './changes.js';

/** 100 kHz. */
const I2C_BIT_MICROS = 10;
/** 250 kHz, which has a microsecond for each quarter. */
const SPI_BIT_MICROS = 4;

const bitOf = (byte: number, bit: number): 0 | 1 => ((byte >> bit) & 1) as 0 | 1;

/** The parts of a transaction, each of which begins with a start and the address. */
function phasesOf({ address, write, read, error }: Entry<'i2c'>): { bytes: number[]; nakAt: number }[] {
  // Where a failed one broke off is not known, so it is drawn as an address that was not acknowledged.
  if (error !== null) return [{ bytes: [(address << 1) | Number(write === null)], nakAt: 0 }];
  const writing = write === null ? [] : [{ bytes: [address << 1, ...bytesOf(write)], nakAt: -1 }];
  if (read === null) return writing;
  return [...writing, { bytes: [(address << 1) | 1, ...bytesOf(read)], nakAt: read.length / 2 || -1 }];
}

/** One bus. */
export function i2cTrack(name: string, entries: readonly Entry<'i2c'>[]): Track {
  const [scl, sda] = [`${name}_SCL`, `${name}_SDA`];
  function* changes(): Generator<Change> {
    let now = I2C_BIT_MICROS;
    // Data is set while the clock is low. A change while it is high is a start or a stop.
    function* step(before: Value, after: Value, clockAfter: Value): Generator<Change> {
      yield [now + 2, sda, before];
      yield [now + 5, scl, 1];
      yield [now + 7, sda, after];
      yield [(now += I2C_BIT_MICROS), scl, clockAfter];
    }
    for (const entry of entries) {
      const phases = phasesOf(entry);
      const steps = phases.reduce((sum, { bytes }) => sum + 1 + 9 * bytes.length, 1);
      now = Math.max(now, microsOf(entry.t) - steps * I2C_BIT_MICROS);
      for (const { bytes, nakAt } of phases) {
        yield* step(1, 0, 0);
        for (const [index, byte] of bytes.entries()) {
          const word = (byte << 1) | Number(index === nakAt);
          for (let bit = 8; bit >= 0; bit--) yield* step(bitOf(word, bit), bitOf(word, bit), 0);
        }
      }
      yield* step(0, 1, 1);
    }
  }
  return { wires: { [scl]: 1, [sda]: 1 }, changes: { [Symbol.iterator]: changes } };
}

/** One bus. MISO is unknown where the app did not read it. */
export function spiTrack(name: string, entries: readonly Entry<'spi'>[]): Track {
  const [clock, mosi, miso] = [`${name}_SCLK`, `${name}_MOSI`, `${name}_MISO`];
  const selectOf = ({ chipSelect }: Entry<'spi'>): string => `${name}_CE${chipSelect}`;
  function* changes(): Generator<Change> {
    let now = 1;
    for (const entry of entries.filter(({ error }) => error === null)) {
      const [idle, active] = entry.mode & 2 ? ([1, 0] as const) : ([0, 1] as const);
      // With the other phase the clock leads the data, so that the second edge samples it.
      const [lead, trail] = entry.mode & 1 ? [0, 2] : [2, 4];
      const bits = entry.segments.reduce((sum, { length }) => sum + 8 * length + 2, 1);
      now = Math.max(now, microsOf(entry.t) - bits * SPI_BIT_MICROS);
      yield [now, clock, idle];
      for (const { length, write, read, deselect } of entry.segments) {
        const [sent, received] = [bytesOf(write), bytesOf(read)];
        yield [now + 2, selectOf(entry), 0];
        now += SPI_BIT_MICROS;
        for (let index = 0; index < 8 * length; index++, now += SPI_BIT_MICROS) {
          const [byte, bit] = [index >> 3, 7 - (index & 7)];
          yield [now, mosi, bitOf(sent[byte] ?? 0, bit)];
          yield [now, miso, read === null ? 'x' : bitOf(received[byte] ?? 0, bit)];
          yield [now + lead, clock, active];
          yield [now + trail, clock, idle];
        }
        if (deselect) yield [now + 2, selectOf(entry), 1];
        now += SPI_BIT_MICROS;
      }
      yield [now, selectOf(entry), 1];
      now += SPI_BIT_MICROS;
    }
  }
  const selects = Object.fromEntries(entries.map((entry): [string, Value] => [selectOf(entry), 1]));
  const idle = (entries[0]?.mode ?? 0) & 2 ? 1 : 0;
  return { wires: { [clock]: idle, [mosi]: 0, [miso]: 'x', ...selects }, changes: { [Symbol.iterator]: changes } };
}
