// How outputs are told apart, compared and put into words.
import { formatDuration } from '../../../src/index.js';
import { hex } from '../../common/bytes.js';
import type { Fact, OutputType } from '../format/entries.js';

/** Something that the app did to its hardware. */
export type Output = Fact<OutputType>;

/** Real back ends round a signal to their clock, and the simulator does not. */
const PWM_SLACK = 0.002;
const SHOWN_DIGITS = 48;

/** Names the pin or chip. The order of outputs counts only within one, since tasks can overtake each other. */
export function channelOf(output: Output): string {
  switch (output.type) {
    case 'gpio.write':
    case 'gpio.release':
      return `GPIO${output.pin}`;
    case 'pwm.set':
    case 'pwm.release':
      return `PWM on GPIO${output.pin}`;
    case 'i2c':
      return `I2C ${hex(output.address)} on bus ${output.bus}`;
    case 'spi':
      return `SPI ${output.bus}.${output.chipSelect}`;
    case 'ir.send':
      return 'infrared';
  }
}

function action(output: Output, bytes: (hex: string) => string): string {
  switch (output.type) {
    case 'gpio.write':
      return output.level ? 'high' : 'low';
    case 'gpio.release':
    case 'pwm.release':
      return 'released';
    case 'pwm.set':
      return `${formatDuration(output.pulseWidth)} every ${formatDuration(output.period)}, ${output.polarity}`;
    case 'i2c': {
      const { write, read } = output;
      const parts = [write && `write ${bytes(write)}`, read && `read ${read.length / 2}`].filter(Boolean);
      return parts.join(', ') || (write === null ? 'read' : 'probe');
    }
    case 'spi': {
      const parts = output.segments.map(({ length, write, read, deselect }) => {
        const part = write === null ? `read ${length}` : `${read === null ? 'write' : 'transfer'} ${bytes(write)}`;
        return deselect ? `${part}, deselect` : part;
      });
      return `mode ${output.mode}, ${parts.join(', ')}`;
    }
    case 'ir.send':
      return `${bytes(output.pulses.join(' '))} µs${output.carrierHz === null ? '' : ` at ${output.carrierHz} Hz`}`;
  }
}

/** Whether it is a transaction with a chip. */
export const isOnBus = ({ type }: Output): boolean => type === 'i2c' || type === 'spi';

/** Whether it asks a chip for something. */
export function isRead(output: Output): boolean {
  return output.type === 'i2c'
    ? output.read !== null
    : output.type === 'spi' && output.segments.some(({ read }) => read !== null);
}

/** The whole of an output, in words. */
export const signatureOf = (output: Output): string => `${channelOf(output)} ${action(output, String)}`;

/** Whether two outputs of one channel put the same on the wires. */
export function isSame(a: Output, b: Output): boolean {
  if (a.type === 'pwm.set' && b.type === 'pwm.set') {
    const isNear = (x: number, y: number): boolean => Math.abs(x - y) <= PWM_SLACK * a.period;
    return a.polarity === b.polarity && isNear(a.period, b.period) && isNear(a.pulseWidth, b.pulseWidth);
  }
  if (a.type === 'ir.send' && b.type === 'ir.send') {
    // Null is a transmitter that cannot be set.
    const agree = (x: number | null, y: number | null): boolean => x === null || y === null || x === y;
    return (
      a.pulses.join() === b.pulses.join() && agree(a.carrierHz, b.carrierHz) && agree(a.dutyPercent, b.dutyPercent)
    );
  }
  return action(a, String) === action(b, String);
}

/** Such as `GPIO27 high`. Long data is cut down to the part where it first differs from `other`. */
export function describe(output: Output, other?: Output): string {
  const rivals: string[] = [];
  if (other) action(other, (data) => String(rivals.push(data)));
  const shorten = (data: string): string => {
    const rival = rivals.shift() ?? data;
    if (data.length <= SHOWN_DIGITS) return data;
    let same = 0;
    if (rival !== data) while (data[same] === rival[same]) same++;
    const from = Math.max(0, (same & ~1) - 8);
    return `${from > 0 ? '...' : ''}${data.slice(from, from + SHOWN_DIGITS)}${from + SHOWN_DIGITS < data.length ? '...' : ''}`;
  };
  return `${channelOf(output)} ${action(output, shorten)}`;
}
