import { GopiError } from '../../src/index.js';
import type { SpiAddress, SpiChip, SpiDevice } from '../spi/index.js';
import { driverOf, demand, inRange, knownOptions } from './checks.js';
import type { WithSpi } from './hosts.js';

/** Where an MCP3008 is, and how it is wired. */
export interface Mcp3008Options extends SpiAddress {
  /** The voltage on VREF. The default is 3.3. */
  readonly referenceVolts?: number | undefined;
  /** The default of 1 MHz is within the chip's limit at any supply voltage. */
  readonly maxSpeedHz?: number | undefined;
}

/** Options of one conversion. */
export interface Mcp3008ReadOptions {
  /** Measures against the other channel of its pair (0 and 1, 2 and 3, ...) and not against ground. */
  readonly differential?: boolean | undefined;
}

const CHANNELS = 8;
const STEPS = 1024;
const NULL_BIT = 1 << 10;

/** An analogue-to-digital converter on SPI, with eight channels of 10 bits. */
export class Mcp3008 implements Disposable, AsyncDisposable {
  readonly #device: SpiDevice;
  readonly #referenceVolts: number;

  private constructor({ spi }: WithSpi, options: Mcp3008Options) {
    knownOptions('an MCP3008', options, ['bus', 'chipSelect', 'referenceVolts', 'maxSpeedHz']);
    const { referenceVolts = 3.3, ...wiring } = options;
    this.#referenceVolts = inRange('referenceVolts', referenceVolts, 0.25, 5.5);
    this.#device = spi.device({ maxSpeedHz: 1_000_000, ...wiring, mode: 0 });
  }

  /** Opens the chip select. It sends nothing yet. */
  static open(app: WithSpi, options: Mcp3008Options = {}): Mcp3008 {
    driverOf(app, 'spi');
    return new Mcp3008(app, options);
  }

  /** Converts a channel to a count from 0 to 1,023. */
  async read(channel: number, options: Mcp3008ReadOptions = {}): Promise<number> {
    return decode(await this.#device.transfer(request(channel, options)));
  }

  /** Like `read`, but blocks for the transfer. */
  readSync(channel: number, options: Mcp3008ReadOptions = {}): number {
    return decode(this.#device.transferSync(request(channel, options)));
  }

  /** Converts a channel to volts. */
  async readVolts(channel: number, options: Mcp3008ReadOptions = {}): Promise<number> {
    return ((await this.read(channel, options)) * this.#referenceVolts) / STEPS;
  }

  close(): Promise<void> {
    return this.#device.close();
  }

  [Symbol.dispose](): void {
    void this.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

// The start bit is placed so that the result ends with the third byte.
function request(channel: number, options: Mcp3008ReadOptions): number[] {
  knownOptions('a conversion', options, ['differential']);
  demand(Number.isInteger(channel) && channel >= 0 && channel < CHANNELS, 'A channel', channel, '0 to 7');
  return [1, (options.differential ? 0 : 0x80) | (channel << 4), 0];
}

function decode([, high = 0, low = 0]: Uint8Array): number {
  const bits = (high << 8) | low;
  if (!(bits & NULL_BIT)) return bits & (STEPS - 1);
  throw new GopiError('UnexpectedResponse', 'The MCP3008 did not pull MISO low. Check its power and its chip select.');
}

/** An MCP3008 to attach to a simulated bus. It works bit by bit, so any driver's framing will do. */
export class SimulatedMcp3008 implements SpiChip {
  /** The voltage on each channel. */
  readonly volts: number[] = new Array<number>(CHANNELS).fill(0);
  referenceVolts = 3.3;

  transfer(bytes: Uint8Array): Uint8Array {
    const sent = Array.from(bytes, (byte) => byte.toString(2).padStart(8, '0')).join('');
    const [command = '', singleEnded, address] = /^0*1(\d)(\d{3})\d/.exec(sent) ?? [];
    if (address === undefined) return new Uint8Array(bytes.length);
    const channel = parseInt(address, 2);
    const volts = (this.volts[channel] ?? 0) - (singleEnded === '1' ? 0 : (this.volts[channel ^ 1] ?? 0));
    const count = Math.max(0, Math.min(STEPS - 1, Math.floor((STEPS * volts) / this.referenceVolts)));
    // A null bit comes before the ten.
    const reply = ('0'.repeat(command.length) + count.toString(2).padStart(11, '0')).padEnd(sent.length, '0');
    return bytes.map((_, index) => parseInt(reply.slice(8 * index, 8 * index + 8), 2));
  }
}
