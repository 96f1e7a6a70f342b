import { GopiError, type ErrorCode } from '../../src/index.js';
import { systemCode } from '../../src/internal.js';
import { hex } from '../common/bytes.js';
import { ioError } from '../common/devices.js';

/** A failure at one address. The code is `NoAcknowledge` if the chip did not answer. */
export class I2cError extends GopiError {
  override name = 'I2cError';
  readonly bus: number;
  readonly address: number;

  constructor(code: ErrorCode, message: string, options: { bus: number; address: number; cause?: unknown }) {
    super(code, message, options);
    this.bus = options.bus;
    this.address = options.address;
  }
}

/** Such as `I2C 0x76 on bus 1`. @internal */
export function chipName(bus: number, address: number): string {
  return `I2C ${hex(address)} on bus ${bus}`;
}

/** @internal */
export function busyError(bus: number, address: number): I2cError {
  const device = `/sys/bus/i2c/devices/${bus}-${address.toString(16).padStart(4, '0')}`;
  const advice = 'Use that driver, remove its overlay from config.txt, or pass the force option.';
  const message = `${chipName(bus, address)} is held by a kernel driver: see ${device}. ${advice}`;
  return new I2cError('Busy', message, { bus, address });
}

/** Explains why a transaction failed. @internal */
export function transactionError(bus: number, address: number, cause: unknown): I2cError {
  const [code, message] = diagnose(chipName(bus, address), bus, cause);
  const reason = cause instanceof GopiError ? cause.cause : cause;
  return new I2cError(code, message, { bus, address, ...(reason !== undefined && { cause: reason }) });
}

function diagnose(name: string, bus: number, cause: unknown): [ErrorCode, string] {
  const slower = bus === 1 ? 'dtparam=i2c_arm_baudrate=10000' : "its overlay's baudrate";
  const stretching = `If it fails only at times, slow the bus with ${slower} in config.txt, or set retries.`;
  switch (systemCode(cause)) {
    case 'EREMOTEIO':
    case 'ENXIO': {
      const advice = `Check its wiring, power and address with "gopi i2c detect -i2c.bus=${bus}".`;
      return ['NoAcknowledge', `${name} did not acknowledge. ${advice} ${stretching}`];
    }
    case 'ETIMEDOUT':
      return ['DeadlineExceeded', `${name} timed out. Check the pull-ups, and what holds a wire low. ${stretching}`];
    case 'EIO':
      return ['IoError', `${name} broke off a transaction, as a chip that stretches the clock can. ${stretching}`];
    case 'ENOTSUP':
      return ['NotImplemented', `The controller cannot make this transaction with ${name}. Use another bus.`];
    default: {
      const { code, message } = ioError(`A transaction with ${name}`, cause);
      return [code, message];
    }
  }
}
