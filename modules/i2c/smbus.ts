import { GopiError } from '../../src/index.js';
import type { Transaction } from './backend.js';
import { SMBUS } from './uapi.js';

/** Returns the SMBus form that puts the same bits on the wire as a transaction, if there is one. */
export function smbusForm({ write, read }: Transaction): number | undefined {
  if (write && read) return write.length === 1 ? registerForm(read.length) : undefined;
  const length = write?.length ?? read?.length ?? 0;
  if (length <= 1) return length === 0 ? SMBUS.QUICK : SMBUS.BYTE;
  return write ? registerForm(length - 1) : undefined;
}

/** The error for a transaction that has no such form. `limited` is what can do no others. */
export function beyondSmbus(limited: string, { write, read }: Transaction, advice: string): GopiError {
  const parts = [write && `write ${write.length}`, read && `read ${read.length}`].filter(Boolean).join(' and then ');
  const forms = `SMBus moves up to ${SMBUS.BLOCK_MAX} bytes after a one-byte register.`;
  return new GopiError('NotImplemented', `${limited} cannot ${parts} bytes in one transaction: ${forms} ${advice}`);
}

function registerForm(dataLength: number): number | undefined {
  if (dataLength <= 2) return dataLength === 1 ? SMBUS.BYTE_DATA : SMBUS.WORD_DATA;
  return dataLength <= SMBUS.BLOCK_MAX ? SMBUS.I2C_BLOCK_DATA : undefined;
}
