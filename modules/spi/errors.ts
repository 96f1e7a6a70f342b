import { GopiError } from '../../src/index.js';
import { systemCode } from '../../src/internal.js';
import { ioError } from '../common/devices.js';
import type { ChipSetup, Message } from './backend.js';

/** Such as `SPI 0.1`. */
export function chipName(bus: number, chipSelect: number): string {
  return `SPI ${bus}.${chipSelect}`;
}

/** Explains why a chip could not be set up, or a message failed. */
export function messageError(bus: number, message: ChipSetup & Partial<Message>, cause: unknown): GopiError {
  const name = chipName(bus, message.chipSelect);
  switch (systemCode(cause)) {
    case 'EINVAL': {
      const { mode, segments = [] } = message;
      const words = new Set([message, ...segments].map(({ bitsPerWord }) => bitsPerWord));
      const speeds = [...new Set(segments.map(({ maxSpeedHz }) => ` at ${maxSpeedHz} Hz`))].join(' or');
      const problem = `The controller of ${name} refused mode ${mode} with ${[...words].join(' or ')}-bit words${speeds}.`;
      const advice = 'Use other settings: before the Pi 5, words have 8 bits, and bus 1 lacks modes 1 and 3.';
      return new GopiError('NotImplemented', `${problem} ${advice}`, { cause });
    }
    case 'EMSGSIZE':
      return new GopiError('BadParameter', `The message is too long for ${name}. Send less at a time.`, { cause });
    case 'ESHUTDOWN':
      return new GopiError('IoError', `${name} has gone. Restore its overlay, and open it again.`, { cause });
    default:
      return ioError(`A transfer on ${name}`, cause);
  }
}
